// Translates a Cisco switch's priorities, timers and other bridge-wide commands into keys, which are settings as a lab
// file writes them.

import {
  ascending,
  type BridgeKeys,
  type InstanceKeys,
  type TimerKeys,
  undefinedIfEmpty,
  type VlanKeys,
  withoutUndefined,
} from '@stplab/bridge-keys';
import { isPerVlan } from '@stplab/node/model';
import { assignedValues, type Assignments, hasId, type IdSet, idSet, idsOf } from '../id-set.ts';
import { DEFAULT_PRIORITY } from '../reading.ts';
import { DEFAULT_UPLINKFAST_RATE, type SwitchModel, TIMERS, type TreeValues } from './model.ts';

/** Reports a setting that the lab cannot model as it is configured. Line 0 stands for the whole configuration. */
export type ReportProblem = (line: number, message: string) => void;

export function runsOneTree({ protocol = 'rstp' }: SwitchModel): boolean {
  return protocol !== 'mstp' && !isPerVlan(protocol);
}

export function instancesOf({ region }: SwitchModel): IdSet {
  return idSet([0, ...region.vlans.keys()]);
}

/** Returns all of a switch's keys except `ports`. `vlans` are the VLANs that the switch has. */
export function treeKeys(model: SwitchModel, vlans: IdSet, report: ReportProblem): BridgeKeys {
  const isMst = model.protocol === 'mstp';
  const instances = instancesOf(model);
  const byVlan = {
    priority: priorities(model, model.byVlan.priority, vlans),
    times: times(model, model.byVlan, vlans, report),
  };
  const byInstance = assignedValues(model.byInstance.priority, instances);

  // If every running tree has a configured value, the first tree's value becomes the bridge's. Otherwise the bridge
  // gets none, because the trees without a value would inherit it.
  const runningTrees = idsOf(isMst ? instances : runsOneTree(model) ? idSet([1]) : vlans);
  const bridgeWide = <Value>(values: Map<number, Value>): Value | undefined =>
    runningTrees.every((id) => values.has(id)) ? values.get(runningTrees[0] ?? 0) : undefined;
  const priority = bridgeWide(isMst ? byInstance : byVlan.priority);
  const bridgeTimes = isMst ? times(model, model.byInstance, idSet([0]), report).get(0) : bridgeWide(byVlan.times);
  const unlessBridgePriority = (value: number | undefined): number | undefined =>
    value === priority ? undefined : value;

  const vlansWithSettings = [
    ...byVlan.priority.keys(),
    ...byVlan.times.keys(),
    ...idsOf(model.vlansWithoutStp & vlans),
  ];
  const vlanKeys = ascending(vlansWithSettings).flatMap((id): [number, VlanKeys][] => {
    const ownTimes = byVlan.times.get(id);
    const keys = withoutUndefined({
      priority: unlessBridgePriority(byVlan.priority.get(id)),
      ...(TIMERS.some((timer) => ownTimes?.[timer] !== bridgeTimes?.[timer]) && ownTimes),
      stp: hasId(model.vlansWithoutStp, id) ? false : undefined,
    });
    return undefinedIfEmpty(keys) ? [[id, keys]] : [];
  });
  const instanceKeys = idsOf(instances).flatMap((id): [number, InstanceKeys][] => {
    const mappedVlans = model.region.vlans.get(id);
    const keys = withoutUndefined({
      vlans: mappedVlans === undefined ? undefined : idsOf(mappedVlans),
      priority: unlessBridgePriority(byInstance.get(id)),
    });
    return undefinedIfEmpty(keys) ? [[id, keys]] : [];
  });
  const isStpOffEverywhere = runsOneTree(model) && (vlans & ~model.vlansWithoutStp) === 0n;
  if (!isStpOffEverywhere && (isMst || runsOneTree(model)) && (vlans & model.vlansWithoutStp) !== 0n) {
    report(model.lines['no-stp'] ?? 0, 'only pvst and rapid-pvst can stop spanning tree for one VLAN');
  }

  const rate = model.uplinkFast?.framesPerS;
  return withoutUndefined({
    protocol: isStpOffEverywhere ? 'none' : model.protocol,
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
    vlans: undefinedIfEmpty(Object.fromEntries(vlanKeys)),
    mst: undefinedIfEmpty(
      withoutUndefined({
        region: model.region.name,
        revision: model.region.revision,
        'max-hops': model.maxHops,
        'pvst-simulation': model.pvstSimulation,
        instances: undefinedIfEmpty(Object.fromEntries(instanceKeys)),
      }),
    ),
  });
}

/**
 * Returns the configured priorities. UplinkFast raises a priority of 32768 even if it was configured, so that value is
 * then left out.
 */
function priorities(model: SwitchModel, assignments: Assignments, vlans: IdSet): Map<number, number> {
  const values = assignedValues(assignments, vlans);
  return model.uplinkFast ? new Map([...values].filter(([, value]) => value !== DEFAULT_PRIORITY)) : values;
}

/**
 * Returns all three timers for each tree that has any configured. A real switch accepts timers that break the
 * standard's rule but a lab does not, so such timers are adjusted and reported.
 */
function times(model: SwitchModel, values: TreeValues, ids: IdSet, report: ReportProblem): Map<number, TimerKeys> {
  const [hellos, maxAges, delays] = TIMERS.map((timer) => assignedValues(values[timer], ids));
  const result = new Map<number, TimerKeys>();
  for (const id of ascending([hellos, maxAges, delays].flatMap((timer) => [...(timer?.keys() ?? [])]))) {
    const configuredTimers = [hellos?.get(id), maxAges?.get(id), delays?.get(id)];
    const [configuredHello = 2, configuredMaxAge = 20, delay = 15] = configuredTimers;
    const hello = Math.min(configuredHello, delay - 2);
    const maxAge = Math.min(Math.max(configuredMaxAge, 2 * (hello + 1)), 2 * (delay - 1));
    if (hello !== configuredHello || maxAge !== configuredMaxAge) {
      report(
        model.lines.timers ?? 0,
        `hello ${configuredHello}, max age ${configuredMaxAge} and forward delay ${delay} break the rule ` +
          `2 × (hello + 1) ≤ max age ≤ 2 × (forward delay − 1); the nearest are ${hello}, ${maxAge} and ${delay}`,
      );
    }
    result.set(id, { hello, 'max-age': maxAge, 'forward-delay': delay });
  }
  return result;
}
