import type { Random } from '@stplab/clock';
import { isPerVlan, type Protocol } from '@stplab/node/model';
import { predict } from '@stplab/predict';
import {
  type BridgeDocument,
  defineLab,
  healthy,
  type Lab,
  type LabDocument,
  type LinkDocument,
  type PortDocument,
} from '@stplab/topology';

export interface RandomLabOptions {
  /** From 2 up to this many. The default is 7. */
  maxBridges?: number;
  /** Each lab draws on one of these, or mixes them. The default is STP and RSTP. */
  protocols?: readonly Protocol[];
  /** How many VLANs beside VLAN 1, which makes the links between bridges trunks. The default is none. */
  vlans?: number;
  /** How many MST regions. The default is one. */
  regions?: number;
  /** The default is true. */
  hubs?: boolean;
}

const MOST_DRAWS = 100;
const SPEEDS = ['100M', '1G', '1G', '1G', '10G'];
const PRIORITIES = [4096, 8192, 32_768, 32_768, 32_768, 61_440];

/**
 * A small connected lab with parallel links, self-loops and hubs, and two hosts in each of up to two VLANs.
 * Its healthy trees can be predicted: a draw that PVST simulation would block, say, is drawn again.
 */
export function randomLab(random: Random, options: RandomLabOptions = {}): Lab {
  for (let draws = 1; ; draws++) {
    const lab = defineLab(randomDocument(random, options));
    const prediction = predict(healthy(lab));
    if (prediction.kind === 'trees') return lab;
    if (draws === MOST_DRAWS) throw new RangeError(`these options give no predictable lab: ${prediction.reason}`);
  }
}

function randomDocument(random: Random, options: RandomLabOptions): LabDocument {
  const {
    maxBridges = 7,
    protocols = ['stp', 'rstp'],
    vlans: vlanCount = 0,
    regions = 1,
    hubs: withHubs = true,
  } = options;
  const names = Array.from({ length: 2 + random.below(Math.max(1, maxBridges - 1)) }, (_, index) => `b${index + 1}`);
  const vlans = Array.from({ length: vlanCount }, (_, index) => 10 * (index + 1));
  const hubs = Array.from({ length: withHubs ? random.below(3) : 0 }, (_, index) => `hub${index + 1}`);

  const pairs = names.slice(1).map((name, index) => [random.pick(names.slice(0, index + 1)), name]);
  for (let extra = random.below(names.length + 1); extra > 0; extra--)
    pairs.push([random.pick(names), random.pick(names)]);
  if (random.chance(0.3)) pairs.push(random.pick(pairs));
  for (const hub of hubs) for (let ends = 2 + random.below(3); ends > 0; ends--) pairs.push([random.pick(names), hub]);
  const links = pairs.map((endpoints): LinkDocument => ({
    endpoints,
    speed: random.pick(SPEEDS),
    ...(vlans.length > 0 && { trunk: true }),
  }));

  const palette = random.chance(0.3) ? [random.pick(protocols)] : protocols;
  const simulation = random.chance(0.5);
  const bridges = names.map((name) => {
    const portCount = pairs.flat().filter((end) => end === name).length;
    return [name, randomBridge(random, { protocol: random.pick(palette), portCount, vlans, regions, simulation })];
  });

  const hostVlans = vlans.length > 0 ? [1, random.pick(vlans)] : [1];
  const probes = hostVlans.map((vlan) => ({ from: `pc${vlan}`, to: `server${vlan}`, vlan }));
  for (const { from, to, vlan } of probes)
    for (const host of [from, to]) links.push({ endpoints: [host, random.pick(names)], vlan });
  return {
    name: 'random',
    vlans: [1, ...vlans],
    defaults: { portfast: true, 'cost-method': random.pick(['short', 'long'] as const) },
    bridges: Object.fromEntries(bridges),
    hosts: probes.flatMap(({ from, to }) => [from, to]),
    hubs,
    links,
    // A search runs many labs, and probes are most of its work.
    probes: probes.map(({ from, to }) => ({ from, to, interval: '100ms' })),
  };
}

interface BridgeDraw {
  protocol: Protocol;
  portCount: number;
  vlans: number[];
  regions: number;
  /** The same throughout a lab, since a mix can loop at rest. */
  simulation: boolean;
}

function randomBridge(random: Random, { protocol, portCount, vlans, regions, simulation }: BridgeDraw): BridgeDocument {
  const some = <Keys>(ids: number[], probability: number, keys: () => Keys): Record<string, Keys> =>
    Object.fromEntries(ids.filter(() => random.chance(probability)).map((id) => [id, keys()]));
  const priority = (): { priority: number } => ({ priority: random.pick(PRIORITIES) });
  const inTree = (): PortDocument =>
    random.chance(0.5) ? { cost: random.pick([1, 4, 19, 20_000]) } : { priority: 16 * random.below(16) };

  const region = random.below(regions);
  const instances = protocol === 'mstp' ? [1, 2].slice(0, Math.max(1, vlans.length)) : [];
  const mapping = instances.map((id) => {
    const mapped = vlans.filter((_, index) => (index + region) % instances.length === id - 1);
    return [id, { vlans: mapped.length > 0 ? mapped : [10], ...priority() }];
  });
  const port = (): PortDocument => ({
    ...inTree(),
    ...(isPerVlan(protocol) && { vlans: some(vlans, 0.4, inTree) }),
    instances: some(instances, 0.4, inTree),
  });
  return {
    protocol,
    ...priority(),
    ...(isPerVlan(protocol) && { vlans: some(vlans, 0.4, priority) }),
    ...(protocol === 'mstp' && {
      mst: { region: `r${region + 1}`, instances: Object.fromEntries(mapping), 'pvst-simulation': simulation },
    }),
    ports: some(
      Array.from({ length: portCount }, (_, index) => index + 1),
      0.2,
      port,
    ),
  };
}
