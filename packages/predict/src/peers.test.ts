import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { applyAction, formatLab, healthy, loadLab, parseLab } from '@stplab/topology';
import { bridgeIdMac } from '@stplab/wire';
import { expect, test } from 'vitest';
import { referencePath } from '../../../test/support/requirements.ts';
import { predict } from './predict.ts';

test("the expected tree is the outcome that Open vSwitch's and mstp-lib's tests state", (context) => {
  const folder = referencePath(context, 'cases/peers');
  let checked = 0;
  for (const file of readdirSync(folder)) {
    const lab = loadLab(join(folder, file));
    expect(parseLab(formatLab(lab)), file).toEqual(lab);
    let conditions = healthy(lab);
    for (const step of [{ action: null, expect: lab.expect }, ...lab.scenario]) {
      if (step.action) conditions = applyAction(conditions, step.action);
      const prediction = predict(conditions);
      if (prediction.kind !== 'trees') throw new Error(`${file}: ${prediction.reason}`);
      for (const { root, ports = [] } of step.expect) {
        const rootMac = lab.bridges.find(({ name }) => name === root)?.config.mac;
        for (const trees of root ? prediction.bridges.values() : [])
          expect(bridgeIdMac(trees[0].rootId), file).toBe(rootMac);
        for (const { bridge, label, role, state } of ports) {
          const port = prediction.bridges.get(bridge)![0].ports[label];
          const seen = port.role === 'disabled' ? 'disabled' : port.forwarding ? 'forwarding' : 'blocking';
          expect(seen, `${file} ${bridge}:${label}`).toBe(role ?? state);
          checked++;
        }
      }
    }
  }
  expect(checked).toBeGreaterThan(150);
});
