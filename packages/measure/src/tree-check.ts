import type { RootStatus } from '@stplab/node/model';
import type { Prediction } from '@stplab/predict';
import { type Conditions, nodeOf } from '@stplab/topology';
import type { BridgeStates } from './bridge-states.ts';

const ROOT_FIELDS = ['rootId', 'rootPathCost', 'regionalRootId', 'internalRootPathCost'] as const;

/** Yields a message for each difference between the bridges' state and the expected trees. */
export function* treeDifferences(
  { lab }: Conditions,
  { bridges }: Extract<Prediction, { kind: 'trees' }>,
  bridgeStates: BridgeStates,
): Generator<string> {
  for (const [name, trees] of bridges) {
    for (const [key, expected] of Object.entries(trees)) {
      const actual = bridgeStates.treesOf(name).get(Number(key));
      const where = key === '0' ? '' : ` in tree ${key}`;
      const root: Partial<RootStatus> = actual?.root ?? {};
      for (const field of ROOT_FIELDS) {
        if (expected[field] === undefined || root[field] === expected[field]) continue;
        yield `${name} has ${field} ${root[field] ?? 'none'}${where}, not ${expected[field]}`;
      }
      for (const [number, { role, forwarding }] of Object.entries(expected.ports)) {
        const port = actual?.ports.get(Number(number));
        if (port?.role === role && (port.state === 'forwarding') === forwarding) continue;
        const node = nodeOf(lab, name);
        const label = node.kind === 'bridge' && node.config.ports.find((each) => each.number === Number(number))?.label;
        const found = port ? `${port.role} ${port.state}` : 'absent';
        yield `${name}:${label} is ${found}${where}, not ${role} ${forwarding ? 'forwarding' : 'blocking'}`;
      }
    }
  }
}
