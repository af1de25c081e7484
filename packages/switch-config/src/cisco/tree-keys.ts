import {
  ascending,
  type BridgeKeys,
  defined,
  type InstanceKeys,
  type TimerKeys,
  unlessEmpty,
  type VlanKeys,
} from '@stplab/bridge-keys';
import { isPerVlan } from '@stplab/node/model';
import { assignedValues, type Assignments, hasId, type IdSet, idSet, idsOf } from '../id-set.ts';
import { DEFAULT_PRIORITY } from '../reading.ts';
import { DEFAULT_UPLINKFAST_RATE, type SwitchModel, TIMERS, type TreeValues } from './model.ts';

/** Says what is not modelled as configured. Line 0 stands for the whole configuration. */
export type Report = (line: number, message: string) => void;

export function runsOneTree({ protocol = 'rstp' }: SwitchModel): boolean {
  return protocol !== 'mstp' && !isPerVlan(protocol);
}

export function instancesOf({ region }: SwitchModel): IdSet {
  return idSet([0, ...region.vlans.keys()]);
}

/** All of a switch's keys but `ports`. `vlans` are those that it has. */
export function treeKeys(model: SwitchModel, vlans: IdSet, report: Report): BridgeKeys {
  const isMst = model.protocol === 'mstp';
  const instances = instancesOf(model);
  const byVlan = {
    priority: priorities(model, model.byVlan.priority, vlans),
    times: times(model, model.byVlan, vlans, report),
  };
  const byInstance = assignedValues(model.byInstance.priority, instances);

  // The first tree's value becomes the bridge's where that leaves no other tree with a value that it was not given.
  const ruling = idsOf(isMst ? instances : runsOneTree(model) ? idSet([1]) : vlans);
  const shared = <Value>(values: Map<number, Value>): Value | undefined =>
    ruling.every((id) => values.has(id)) ? values.get(ruling[0] ?? 0) : undefined;
  const priority = shared(isMst ? byInstance : byVlan.priority);
  const bridgeTimes = isMst ? times(model, model.byInstance, idSet([0]), report).get(0) : shared(byVlan.times);
  const own = (value: number | undefined): number | undefined => (value === priority ? undefined : value);

  const withSettings = [...byVlan.priority.keys(), ...byVlan.times.keys(), ...idsOf(model.vlansWithoutStp & vlans)];
  const vlanKeys = ascending(withSettings).flatMap((id): [number, VlanKeys][] => {
    const ownTimes = byVlan.times.get(id);
    const keys = defined({
      priority: own(byVlan.priority.get(id)),
      ...(TIMERS.some((timer) => ownTimes?.[timer] !== bridgeTimes?.[timer]) && ownTimes),
      stp: hasId(model.vlansWithoutStp, id) ? false : undefined,
    });
    return unlessEmpty(keys) ? [[id, keys]] : [];
  });
  const instanceKeys = idsOf(instances).flatMap((id): [number, InstanceKeys][] => {
    const mapped = model.region.vlans.get(id);
    const keys = defined({
      vlans: mapped === undefined ? undefined : idsOf(mapped),
      priority: own(byInstance.get(id)),
    });
    return unlessEmpty(keys) ? [[id, keys]] : [];
  });
  const allOff = runsOneTree(model) && (vlans & ~model.vlansWithoutStp) === 0n;
  if (!allOff && (isMst || runsOneTree(model)) && (vlans & model.vlansWithoutStp) !== 0n) {
    report(model.lines['no-stp'] ?? 0, 'only pvst and rapid-pvst can stop spanning tree for one VLAN');
  }

  const rate = model.uplinkFast?.framesPerS;
  return defined({
    protocol: allOff ? 'none' : model.protocol,
    priority,
    ...bridgeTimes,
    ageing: model.ageingS,
    'tx-hold-count': model.txHoldCount,
    'cost-method': isMst && model.costMethod === 'short' ? undefined : model.costMethod,
    portfast: model.portfastDefault,
    'bpdu-guard': model.bpduGuardDefault || undefined,
    'bpdu-filter': model.bpduFilterDefault || undefined,
    'loop-guard': model.loopGuardDefault || undefined,
    uplinkfast: rate === undefined ? undefined : rate === DEFAULT_UPLINKFAST_RATE || { rate: Math.min(rate, 32_000) },
    backbonefast: model.backboneFast || undefined,
    vlans: unlessEmpty(Object.fromEntries(vlanKeys)),
    mst: unlessEmpty(
      defined({
        region: model.region.name,
        revision: model.region.revision,
        'max-hops': model.maxHops,
        'pvst-simulation': model.pvstSimulation,
        instances: unlessEmpty(Object.fromEntries(instanceKeys)),
      }),
    ),
  });
}

/** UplinkFast raises a priority that stands at its default, however it came to. */
function priorities(model: SwitchModel, assignments: Assignments, vlans: IdSet): Map<number, number> {
  const values = assignedValues(assignments, vlans);
  return model.uplinkFast ? new Map([...values].filter(([, value]) => value !== DEFAULT_PRIORITY)) : values;
}

/** All three timers of each tree that has any. A switch takes timers that break the standard's rule; a lab does not. */
function times(model: SwitchModel, values: TreeValues, ids: IdSet, report: Report): Map<number, TimerKeys> {
  const [hellos, maxAges, delays] = TIMERS.map((timer) => assignedValues(values[timer], ids));
  const result = new Map<number, TimerKeys>();
  for (const id of ascending([hellos, maxAges, delays].flatMap((timer) => [...(timer?.keys() ?? [])]))) {
    const stated = [hellos?.get(id), maxAges?.get(id), delays?.get(id)];
    const [statedHello = 2, statedMaxAge = 20, delay = 15] = stated;
    const hello = Math.min(statedHello, delay - 2);
    const maxAge = Math.min(Math.max(statedMaxAge, 2 * (hello + 1)), 2 * (delay - 1));
    if (hello !== statedHello || maxAge !== statedMaxAge) {
      report(
        model.lines.timers ?? 0,
        `hello ${statedHello}, max age ${statedMaxAge} and forward delay ${delay} break the rule ` +
          `2 × (hello + 1) ≤ max age ≤ 2 × (forward delay − 1); the nearest are ${hello}, ${maxAge} and ${delay}`,
      );
    }
    result.set(id, { hello, 'max-age': maxAge, 'forward-delay': delay });
  }
  return result;
}
