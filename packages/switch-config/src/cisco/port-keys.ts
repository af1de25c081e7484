import { ascending, defined, pathCost, type PortKeys, type PortTreeKeys, unlessEmpty } from '@stplab/bridge-keys';
import { ALL_VLANS, assignedValues, hasId, type IdSet, idsOf } from '../id-set.ts';
import type { LabContext, PortContext } from '../reading.ts';
import { type PortModel, type PortTreeValues, type SwitchModel, UPLINKFAST_COST } from './model.ts';
import { instancesOf, runsOneTree } from './tree-keys.ts';

/** What a port's keys depend on, apart from its own commands. */
type Surroundings = PortContext & Pick<LabContext, 'vlans' | 'labVlans'>;

/** The keys of a port that the protocol sees: a plain one or a channel. Its cabling keys are the caller's. */
export function portKeys(model: SwitchModel, port: PortModel, around: Surroundings): PortKeys {
  const { trunking, vlans } = around;
  const byVlan = perTree(port.byVlan, vlans);
  const single = runsOneTree(model) ? byVlan?.[1] : undefined;
  const carriesAll = port.allowed === ALL_VLANS && vlans === around.labVlans;
  const inactive = !trunking && hasId(model.inactiveVlans, port.accessVlan ?? 1);
  return defined({
    vlan: port.accessVlan,
    trunk: trunking ? carriesAll || idsOf(port.allowed & vlans) : undefined,
    'native-vlan': port.nativeVlan,
    cost: single?.cost ?? port.cost ?? bandwidthCost(model, port),
    priority: single?.priority ?? port.priority,
    edge: edge(model, port, around),
    'link-type': port.linkType ?? (port.halfDuplex ? 'shared' : undefined),
    shutdown: port.shutdown || port.routed || inactive || undefined,
    'bpdu-guard': override(port.bpduGuard, model.bpduGuardDefault),
    'bpdu-filter': override(port.bpduFilter, model.bpduFilterDefault),
    'root-guard': port.guard === 'root' || undefined,
    'loop-guard': override(port.guard === 'none' ? false : port.guard === 'loop' || undefined, model.loopGuardDefault),
    vlans: byVlan,
    instances: perTree(port.byInstance, instancesOf(model)),
  });
}

/** A port's `false` is worth writing only against the bridge's `true`. */
function override(own: boolean | undefined, bridge: boolean | undefined): boolean | undefined {
  return bridge ? own : own || undefined;
}

/** IOS's default covers every port that does not trunk, and the lab's `portfast` every port that faces a host. */
function edge(model: SwitchModel, port: PortModel, { trunking, facesHost }: Surroundings): PortKeys['edge'] {
  if (port.portfast === 'auto') return 'auto';
  if (port.portfast) return port.portfast === 'always' || (port.portfast === 'access' && !trunking);
  return model.portfastDefault && trunking === facesHost ? !trunking : undefined;
}

/** `bandwidth` changes the cost at one end, and not the speed of the link. */
function bandwidthCost({ protocol, costMethod, uplinkFast }: SwitchModel, port: PortModel): number | undefined {
  if (port.bandwidthBitsPerS === undefined) return undefined;
  const method = protocol === 'mstp' ? 'long' : (costMethod ?? (protocol === 'rstp' ? 'long' : 'short'));
  const raised = uplinkFast && (protocol === 'pvst' || protocol === 'stp');
  return Math.min(200_000_000, pathCost(port.bandwidthBitsPerS, method) + (raised ? UPLINKFAST_COST : 0));
}

function perTree(values: PortTreeValues, ids: IdSet): Record<string, PortTreeKeys> | undefined {
  const costs = assignedValues(values.cost, ids);
  const priorities = assignedValues(values.priority, ids);
  const entries = ascending([...costs.keys(), ...priorities.keys()]).map((id) => [
    id,
    defined({ cost: costs.get(id), priority: priorities.get(id) }),
  ]);
  return unlessEmpty(Object.fromEntries(entries));
}
