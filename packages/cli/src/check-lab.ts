import type { PortResult, TreeResult } from '@stplab/measure';
import { isClassic } from '@stplab/node/model';
import { designWarnings, predict } from '@stplab/predict';
import { healthy, type Lab } from '@stplab/topology';
import { bridgeIdMac } from '@stplab/wire';

export type ExpectedTree = Pick<TreeResult, 'root' | 'rootId' | 'rootPathCost' | 'rootPort' | 'ports'>;

/** The result of `check`: a lab's design warnings, and the spanning trees that it should form. */
export interface CheckResult {
  version: 1;
  lab: string;
  warnings: string[];
  /** Set if the expected trees cannot be computed, and says why. `bridges` is then empty. */
  unpredictable?: string;
  /** The expected trees of each bridge, by bridge name and then by VLAN or MST instance number. */
  bridges: Record<string, { trees: Record<string, ExpectedTree> }>;
}

/** Finds a lab's design mistakes and computes the trees that it should form, without starting any node. */
export function checkLab(lab: Lab): CheckResult {
  const result: CheckResult = {
    version: 1,
    lab: lab.name,
    warnings: [...lab.warnings, ...designWarnings(lab)],
    bridges: {},
  };
  // The trees are predicted for the lab with no faults applied.
  const prediction = predict(healthy(lab));
  if (prediction.kind !== 'trees') return { ...result, unpredictable: prediction.reason };

  const namesByMac = new Map(lab.bridges.map(({ name, config }) => [config.mac, name]));
  const bridges = lab.bridges.map(({ name, config }) => {
    const trees = Object.entries(prediction.bridges.get(name) ?? {}).map(([id, tree]): [string, ExpectedTree] => {
      const ports = config.ports.flatMap(({ number, label }): [string, PortResult][] => {
        const port = tree.ports[number];
        if (!port) return [];
        const blocked = !isClassic(config.protocol) ? 'discarding' : port.role === 'disabled' ? 'disabled' : 'blocking';
        return [[label, { role: port.role, state: port.forwarding ? 'forwarding' : blocked }]];
      });
      const { rootId, rootPathCost } = tree;
      const root = namesByMac.get(bridgeIdMac(rootId)) ?? null;
      const rootPort = config.ports.find(({ number }) => number === tree.rootPort)?.label ?? null;
      return [id, { root, rootId, rootPathCost, rootPort, ports: Object.fromEntries(ports) }];
    });
    return [name, { trees: Object.fromEntries(trees) }] as const;
  });
  return { ...result, bridges: Object.fromEntries(bridges) };
}
