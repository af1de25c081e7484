// Parses, compares and respells the names of switch ports. A lab file calls such a name a label.

const MEGABIT = 1e6;
const GIGABIT = 1e9;

/** The most ports that one range may name. */
const MAX_RANGE = 1024;

interface PortType {
  long: string;
  short: string;
  /** The spellings of the type, in lower case and without dashes. Any abbreviation of one of them names the type. */
  spellings: string[];
  speedBitsPerS: number | undefined;
}

function portType(long: string, short: string, speedBitsPerS: number | undefined, ...aliases: string[]): PortType {
  return { long, short, speedBitsPerS, spellings: [long.toLowerCase().replace('-', ''), ...aliases] };
}

const ETHERNET = portType('Ethernet', 'Et', 10 * MEGABIT);
const PORT_CHANNEL = portType('Port-channel', 'Po', undefined);

/**
 * If an abbreviation fits several types, the first one wins. As in IOS, `t` means TenGigabitEthernet and `tw` means
 * TwoGigabitEthernet.
 */
const PORT_TYPES = [
  ETHERNET,
  portType('FastEthernet', 'Fa', 100 * MEGABIT, 'fe'),
  portType('GigabitEthernet', 'Gi', GIGABIT, 'gige', 'ge'),
  portType('TenGigabitEthernet', 'Te', 10 * GIGABIT, 'tengige'),
  portType('TwoGigabitEthernet', 'Tw', 2.5 * GIGABIT),
  portType('FiveGigabitEthernet', 'Fi', 5 * GIGABIT),
  portType('TwentyFiveGigE', 'Twe', 25 * GIGABIT, 'twentyfivegigabitethernet'),
  portType('FortyGigabitEthernet', 'Fo', 40 * GIGABIT, 'fortygige'),
  portType('FiftyGigE', 'Fif', 50 * GIGABIT, 'fiftygigabitethernet'),
  portType('HundredGigE', 'Hu', 100 * GIGABIT, 'hundredgigabitethernet'),
  portType('FourHundredGigE', 'Fou', 400 * GIGABIT, 'fourhundredgigabitethernet'),
  PORT_CHANNEL,
];

/** The parts of a port's name. The examples are for `Gig 1/0/2`. */
interface PortName {
  /** The leading letters, in lower case and without dashes or underscores: `gig`. */
  word: string;
  /** The type that the word names, if it names one. */
  type: PortType | undefined;
  /** Everything after the word, in lower case and without spaces: `1/0/2`. */
  rest: string;
  /**
   * This is set only for a name that is a word followed by up to four numbers with slashes between them. `prefix` is the
   * word as it was written, `Gig`, and `path` holds the numbers. `type` is left out for a name in Junos's style, such as
   * `ge-0/0/1`, so that such a name is never rewritten in Cisco's style.
   */
  numbered?: { prefix: string; type: PortType | undefined; path: number[] };
}

const NUMBERED = /^([a-z][a-z-]{0,30})? ?(\d{1,4}(?:\/\d{1,4}){0,3})$/i;

/** Parsed names are cached, because the same few names come up on every switch and for every line of an interface. */
const cache = new Map<string, PortName>();
const MAX_CACHED_NAMES = 10_000;
const MAX_CACHED_LENGTH = 60;

function parsePortName(name: string): PortName {
  const cached = cache.get(name);
  if (cached) return cached;
  const compact = name.toLowerCase().replace(/\s/g, '');
  const [letters = ''] = /^[a-z_-]*/.exec(compact) ?? [];
  const rest = compact.slice(letters.length);
  const word = letters.replace(/[-_]/g, '');
  // `p1` and `port1` are ordinary ports, although both words are abbreviations of "portchannel".
  const mayNameType = !['', 'p', 'port'].includes(word) && /^\d/.test(rest);
  const type = mayNameType
    ? PORT_TYPES.find(({ spellings }) => spellings.some((spelling) => spelling.startsWith(word)))
    : undefined;
  const parsed: PortName = { word, type, rest };
  const [, prefix = '', path] = NUMBERED.exec(name) ?? [];
  if (path)
    parsed.numbered = { prefix, type: prefix.endsWith('-') ? undefined : type, path: path.split('/').map(Number) };
  if (cache.size >= MAX_CACHED_NAMES) cache.clear();
  if (name.length <= MAX_CACHED_LENGTH) cache.set(name, parsed);
  return parsed;
}

/** Returns a key that is the same for every spelling of one port, such as `Gi0/1` and `GigabitEthernet 0/1`. */
export function portKey(label: string): string {
  const number = numberOfLabel(label);
  if (number !== undefined) return String(number);
  const { type, word, rest } = parsePortName(label);
  return (type?.short.toLowerCase() ?? word) + rest;
}

function respell(name: string, form: 'short' | 'long'): string {
  const { numbered } = parsePortName(name);
  return numbered?.type ? numbered.type[form] + numbered.path.join('/') : name;
}

/** Returns `Gi0/1` for `gig0/1` or `GigabitEthernet 0/1`. A name whose type is unknown is returned unchanged. */
export function shortPortName(name: string): string {
  return respell(name, 'short');
}

/** Returns `GigabitEthernet0/1` for `gig0/1`. A name whose type is unknown is returned unchanged. */
export function longPortName(name: string): string {
  return respell(name, 'long');
}

/** Returns the word in a name such as `Vlan10` or `lo0`, in lower case, if that word is not a known type of port. */
export function unknownTypeWord(name: string): string | undefined {
  const { numbered } = parsePortName(name);
  return numbered?.prefix && !numbered.type ? numbered.prefix.toLowerCase() : undefined;
}

/** Returns the number of a label that consists only of digits. */
export function numberOfLabel(label: string): number | undefined {
  return /^\d+$/.test(label) ? Number(label) : undefined;
}

/**
 * Returns the speed that a label implies, in bits per second. IOS's `Ethernet0/1` runs at 10 Mbit/s, but an Ethernet
 * name without a slot, such as `eth1`, implies no speed.
 */
export function speedOfLabel(label: string): number | undefined {
  const { type, rest } = parsePortName(label);
  return type === ETHERNET && !rest.includes('/') ? undefined : type?.speedBitsPerS;
}

/** Returns the label of a port channel, such as `Po1`. */
export function labelOfChannel(channel: number): string {
  return `${PORT_CHANNEL.short}${channel}`;
}

/** Returns the channel number in a label such as `Po1` or `Port-channel1`. */
export function channelOfLabel(label: string): number | undefined {
  const { type, rest } = parsePortName(label);
  return type === PORT_CHANNEL ? numberOfLabel(rest) : undefined;
}

/**
 * Returns the sort key by which a lab numbers the ports that have no `number`: slower types come first, and `Gi0/2`
 * comes before `Gi0/10`. Port numbers break ties in spanning tree, so existing lab files depend on this order.
 */
export function sortKeyOfLabel(label: string): string {
  const { type, word, rest } = parsePortName(label);
  const name = numberOfLabel(label) ?? (type?.spellings[0] ?? word) + rest;
  return `${type?.speedBitsPerS ?? 1e12} ${name}`.replace(/\d+/g, (digits) => digits.padStart(16, '0'));
}

/**
 * Compares ports in the order in which a real switch numbers them: by stack member, then with slower types first, then
 * by position. Port channels come last.
 */
export function comparePorts(a: string, b: string): number {
  const [rankA, rankB] = [rank(a), rank(b)];
  for (const [index, value] of rankA.entries()) {
    const difference = value - (rankB[index] ?? -1);
    if (difference !== 0) return difference;
  }
  return a.localeCompare(b, 'en', { numeric: true });
}

function rank(name: string): number[] {
  const { type, path = [] } = parsePortName(name).numbered ?? {};
  const stackMember = path.length > 2 ? (path[0] ?? 0) : 0;
  return [type === PORT_CHANNEL ? 1 : 0, stackMember, type?.speedBitsPerS ?? 0, ...path];
}

/**
 * Expands a list of ports such as `gi0/1-4,gi1/0`, `Et1-3,5`, `gi0/1-gi0/4` or `3/1-2,4/1`. Returns null if the text
 * is neither such a list nor a single name.
 */
export function parsePorts(text: string): string[] | null {
  const names: string[] = [];
  let prefix = '';
  for (const item of text.split(',')) {
    const dash = item.search(/\d-/) + 1;
    const first = parsePortName(dash ? item.slice(0, dash) : item).numbered;
    const last = dash ? parsePortName(item.slice(dash + 1)).numbered : first;
    if (!first || !last) return /^[\p{L}\d][\p{L}\d/._:-]{0,63}$/u.test(text) ? [text] : null;
    prefix = first.type?.short ?? (first.prefix || prefix);
    const slot = first.path.slice(0, -1);
    const [from = 0, to = 0] = [first.path.at(-1), last.path.at(-1)];
    if (last.path.length > 1 && last.path.slice(0, -1).join() !== slot.join()) return null;
    if (to < from || names.length + to - from >= MAX_RANGE) return null;
    for (let port = from; port <= to; port++) names.push(prefix + [...slot, port].join('/'));
  }
  return names;
}
