// Assesses random networks with every shortcut, and again the slow way: each fault in full, with real probes.
import { Random } from '../../packages/clock/src/index.ts';
import { Assessor } from '../../packages/studies/src/assess/assessor.ts';
import { longestMs } from '../../packages/studies/src/assess/outages.ts';
import { planAssessment } from '../../packages/studies/src/assess/plan.ts';
import { playProbed } from '../../packages/studies/src/assess/probed-run.ts';
import { defineLab, describeAction } from '../../packages/topology/src/index.ts';

export const INTERVAL_MS = 50;

export const MIXES = {
  stp: ['stp'],
  rstp: ['rstp'],
  mstp: ['mstp'],
  pvst: ['pvst'],
  'rapid-pvst': ['rapid-pvst'],
  'pvst and rapid-pvst': ['pvst', 'rapid-pvst'],
  'stp, rstp and mstp': ['stp', 'rstp', 'mstp'],
  'every protocol': ['stp', 'rstp', 'mstp', 'pvst', 'rapid-pvst'],
};

/** Three to six switches with parallel links, channels, hubs, pruned trunks, guards, and VLANs that are alike. */
export function randomNetwork(seed, protocols) {
  const random = new Random(seed);
  const some = (items, probability) => items.filter(() => random.chance(probability));
  const names = Array.from({ length: 3 + random.below(4) }, (_, index) => `s${index + 1}`);
  const vlans = [10, 20, 30, 40].slice(0, 2 + random.below(3));
  const pairs = names.slice(1).map((name, index) => [random.pick(names.slice(0, index + 1)), name]);
  for (let extra = 1 + random.below(3); extra > 0; extra--) {
    const pair = [random.pick(names), random.pick(names)];
    if (pair[0] !== pair[1]) pairs.push(pair);
  }
  const links: any[] = pairs.map((endpoints) => ({
    endpoints,
    speed: random.pick(['100M', '1G', '1G']),
    trunk: random.chance(0.2) ? [1, ...some(vlans, 0.7)] : true,
  }));
  if (random.chance(0.2)) links.push(Object.assign(random.pick(links), { channel: 1 }));
  const hubs = random.chance(0.15) ? ['hub'] : [];
  for (const hub of hubs) for (const name of names.slice(0, 3)) links.push({ endpoints: [name, hub], trunk: true });

  const hosts = {};
  const attach = (name, bridge, vlan, keys) => {
    hosts[name] = keys;
    links.push({ endpoints: [name, `${bridge}:${100 + links.length}`], vlan });
  };
  const ports = Object.fromEntries(names.map((name) => [name, {}]));
  for (const vlan of vlans) {
    for (const bridge of some(names, 0.4)) {
      if (random.chance(0.15)) ports[bridge][100 + links.length] = { edge: false };
      attach(`pc${vlan}-${bridge}`, bridge, vlan, { count: 1 + random.below(9) });
    }
    for (let left = random.below(3); left > 0; left--) {
      attach(`gw${vlan}-${left}`, random.pick(names), vlan, { gateway: true, svi: random.chance(0.8) });
    }
  }

  const [backbonefast, simulation, regions] = [random.chance(0.3), random.chance(0.7), 1 + random.below(2)];
  const priority = () => random.pick([4096, 8192, 32_768, 32_768]);
  const bridge = (name) => {
    const protocol: any = random.pick(protocols);
    const isClassic = ['stp', 'pvst'].includes(protocol);
    const instances = { 1: { vlans: [10, 20], priority: priority() } };
    return {
      protocol,
      ports: ports[name],
      'loop-guard': random.chance(0.15),
      ...(isClassic && random.chance(0.15) ? { uplinkfast: true } : { priority: priority() }),
      ...(isClassic && { backbonefast }),
      ...(protocol.endsWith('pvst') && random.chance(0.3) && { vlans: { 10: { priority: priority() } } }),
      ...(protocol === 'mstp' && { mst: { region: `r${random.below(regions)}`, 'pvst-simulation': simulation, instances } }),
    };
  };
  return defineLab({
    name: `random-${seed}`,
    vlans: [1, ...vlans],
    defaults: { portfast: true, 'max-age': 8, 'forward-delay': 5, ageing: 40, 'cost-method': 'short' },
    bridges: Object.fromEntries(names.map((name) => [name, bridge(name)])),
    hosts,
    hubs,
    links,
    probes: [],
  });
}

/** Returns how many faults were compared, how many put somebody out, and each way in which the two ways differ. */
export async function compareWithSlowWay(lab, seed, kinds: any = ['cut', 'blackhole', 'kill']) {
  const plan = planAssessment(lab, kinds, seed);
  const assessor = new Assessor(plan, new AbortController().signal);
  const baseline = (await assessor.boot())!;
  const users = [...plan.users.keys()].filter((index) => !baseline.stranded.includes(index));
  const differences: string[] = [];
  let harmful = 0;
  for (const findings of await assessor.assess([...plan.faults.keys()])) {
    const fault = plan.faults[findings.fault];
    const differ = (what, quick, slow) => {
      const { action, target } = describeAction(plan.lab, fault);
      differences.push(`${lab.name}, ${action} ${target}: ${what} is ${quick}, and ${slow} the slow way`);
    };
    const compare = (what, quickMs, slowMs) => {
      const isNear = quickMs !== null && slowMs !== null && Math.abs(quickMs - slowMs) <= INTERVAL_MS;
      if (!isNear && quickMs !== slowMs) differ(what, quickMs, slowMs);
    };
    // The slow way waits longer than the shortcuts did, so that it would see whatever they stopped too soon for.
    const slow = await playProbed({
      ...{ lab: plan.lab, users: users.map((index) => plan.users[index]), fault, runtime: 'sim', seed },
      ...{ intervalMs: INTERVAL_MS, faultMs: baseline.faultMs + 4 * plan.periodMs, repairs: true },
      watchMs: findings.overMs + 4 * plan.periodMs,
    });
    if (findings.crash) differ('the run', `a crash (${findings.crash})`, 'none');
    const loops = slow.result.steps[1].loopDetails.some(({ ended }) => !ended);
    if (loops !== (findings.loop?.durationMs === null)) differ('a lasting loop', !loops, loops);
    if (!findings.settled && slow.result.steps[1].converged) differ('settled', false, true);
    const outages = new Map(findings.outages);
    users.forEach((index, position) => {
      compare(`${plan.users[index].host}'s outage`, longestMs(outages.get(index) ?? []), longestMs(slow.outages![position]));
    });
    if (findings.settled && !loops) compare('the outage on repair', findings.restoreOutageMs, slow.restoreOutageMs);
    if (findings.outages.length > 0) harmful++;
  }
  return { faults: plan.faults.length, harmful, differences };
}
