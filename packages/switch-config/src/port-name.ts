const MEGABIT = 1e6;
const GIGABIT = 1e9;

/** Where an abbreviation fits several types, the first wins: `t` is ten gigabits, and `tw` two, as in IOS. */
const PORT_TYPES = [
  { long: 'Ethernet', short: 'Et', speedBitsPerS: 10 * MEGABIT },
  { long: 'FastEthernet', short: 'Fa', speedBitsPerS: 100 * MEGABIT },
  { long: 'GigabitEthernet', short: 'Gi', speedBitsPerS: GIGABIT },
  { long: 'TenGigabitEthernet', short: 'Te', speedBitsPerS: 10 * GIGABIT },
  { long: 'TwoGigabitEthernet', short: 'Tw', speedBitsPerS: 2.5 * GIGABIT },
  { long: 'FiveGigabitEthernet', short: 'Fi', speedBitsPerS: 5 * GIGABIT },
  { long: 'TwentyFiveGigE', short: 'Twe', speedBitsPerS: 25 * GIGABIT },
  { long: 'FortyGigabitEthernet', short: 'Fo', speedBitsPerS: 40 * GIGABIT },
  { long: 'FiftyGigE', short: 'Fif', speedBitsPerS: 50 * GIGABIT },
  { long: 'HundredGigE', short: 'Hu', speedBitsPerS: 100 * GIGABIT },
  { long: 'FourHundredGigE', short: 'Fou', speedBitsPerS: 400 * GIGABIT },
  { long: 'Port-channel', short: 'Po', speedBitsPerS: undefined },
];

/** Other spellings, which are no abbreviation of the long name. */
const ALIASES = new Map([
  ['ge', 'gi'],
  ['gige', 'gi'],
  ['fe', 'fa'],
  ['tengige', 'te'],
  ['fortygige', 'fo'],
  ['twentyfivegigabitethernet', 'twe'],
  ['hundredgigabitethernet', 'hu'],
  ['portchannel', 'po'],
]);

const NOT_BRIDGED = [
  'vlan',
  'loopback',
  'tunnel',
  'null',
  'serial',
  'dialer',
  'bvi',
  'bdi',
  'mgmt',
  'management',
  'nve',
];

/** The most ports that one range may name. */
const MAX_RANGE = 1024;

interface Parts {
  prefix: string;
  type: (typeof PORT_TYPES)[number] | undefined;
  path: number[];
}

/** The switches of a network share their port names, and each line of an interface asks for its name's parts. */
const knownParts = new Map<string, Parts | null>();
const MOST_KNOWN_PARTS = 10_000;
const LONGEST_PORT_NAME = 60;

function partsOf(name: string): Parts | null {
  if (name.length > LONGEST_PORT_NAME) return null;
  let parts = knownParts.get(name);
  if (parts === undefined) {
    if (knownParts.size >= MOST_KNOWN_PARTS) knownParts.clear();
    knownParts.set(name, (parts = readParts(name)));
  }
  return parts;
}

function readParts(name: string): Parts | null {
  const match = /^([a-z][a-z-]{0,30})? ?(\d{1,4}(?:\/\d{1,4}){0,3})$/i.exec(name);
  if (!match?.[2]) return null;
  const prefix = match[1] ?? '';
  const typed = ALIASES.get(prefix.toLowerCase()) ?? prefix.toLowerCase();
  // `p1` and `port1` are ordinary ports.
  const type = !['', 'p', 'port'].includes(typed)
    ? PORT_TYPES.find(({ long }) => long.toLowerCase().startsWith(typed))
    : undefined;
  return { prefix, type, path: match[2].split('/').map(Number) };
}

function spell(name: string, form: 'short' | 'long'): string {
  const parts = partsOf(name);
  return parts?.type ? parts.type[form] + parts.path.join('/') : name;
}

/** `Gi0/1` for `gig0/1` and `GigabitEthernet 0/1`. A name of no known type stays as it is. */
export function shortPortName(name: string): string {
  return spell(name, 'short');
}

export function longPortName(name: string): string {
  return spell(name, 'long');
}

/** Equal for every spelling of one port. */
export function portKey(name: string): string {
  return shortPortName(name).toLowerCase();
}

/** False for a VLAN interface, a loopback, a subinterface and the like. */
export function isBridgedName(name: string): boolean {
  const parts = partsOf(name);
  if (!parts?.prefix || parts.type) return !name.includes('.');
  return !NOT_BRIDGED.some((type) => type.startsWith(parts.prefix.toLowerCase()));
}

/** The order of a switch's port numbers: by stack member, slower types first, then by position. Channels come last. */
export function comparePorts(a: string, b: string): number {
  const [rankA, rankB] = [rank(a), rank(b)];
  for (const [index, value] of rankA.entries()) {
    const difference = value - (rankB[index] ?? -1);
    if (difference !== 0) return difference;
  }
  return a.localeCompare(b, 'en', { numeric: true });
}

function rank(name: string): number[] {
  const { type, path = [] } = partsOf(name) ?? {};
  const member = path.length > 2 ? (path[0] ?? 0) : 0;
  return [type?.short === 'Po' ? 1 : 0, member, type?.speedBitsPerS ?? 0, ...path];
}

/** The ports of `gi0/1-4,gi1/0`, `Et1-3,5`, `gi0/1-gi0/4` or CatOS's `3/1-2,4/1`; null if it is no such list. */
export function parsePorts(text: string): string[] | null {
  const names: string[] = [];
  let prefix = '';
  for (const item of text.split(',')) {
    const dash = item.search(/\d-/) + 1;
    const first = partsOf(dash ? item.slice(0, dash) : item);
    const last = dash ? partsOf(item.slice(dash + 1)) : first;
    if (!first || !last) {
      if (!/^[\p{L}\d][\p{L}\d/._:-]{0,63}$/u.test(text)) return null;
      return [text];
    }
    prefix = first.type?.short ?? (first.prefix || prefix);
    const slot = first.path.slice(0, -1);
    const [from = 0, to = 0] = [first.path.at(-1), last.path.at(-1)];
    if (last.path.length > 1 && last.path.slice(0, -1).join() !== slot.join()) return null;
    if (to < from || names.length + to - from >= MAX_RANGE) return null;
    for (let port = from; port <= to; port++) names.push(prefix + [...slot, port].join('/'));
  }
  return names;
}
