import { parsePorts } from '@stplab/bridge-keys';
import { MAX_ID, parseIds } from '../../id-set.ts';

export interface Parameter {
  name: string;
  /** As `?` shows it. */
  shown: string;
  help: string;
  accepts(text: string): boolean;
  /** Whether the next word belongs to the same value, as in `1, 10 - 20`. */
  continues?(word: string, next: string): boolean;
  joiner?: string;
}

function whole(name: string, least: number, most: number, help: string): Parameter {
  const accepts = (text: string): boolean => /^\d{1,10}$/.test(text) && Number(text) >= least && Number(text) <= most;
  return { name, shown: `<${least}-${most}>`, help, accepts };
}

function listContinues(word: string, next: string): boolean {
  return /[,-]$/.test(word) || /^[,-]/.test(next);
}

function idList(name: string, lowest: number, help: string): Parameter {
  const accepts = (text: string): boolean => parseIds(text, lowest) !== null;
  return { name, shown: `<${lowest}-${MAX_ID}>[,-]`, help, accepts, continues: listContinues };
}

export const PARAMETERS: readonly Parameter[] = [
  idList('vlans', 1, 'VLANs, such as 1,3,5-9'),
  idList('instances', 0, 'MST instances, such as 0-2,5'),
  whole('vlan', 1, MAX_ID, 'VLAN'),
  whole('instance', 0, MAX_ID, 'MST instance'),
  whole('priority', 0, 65535, 'Bridge priority, in steps of 4096'),
  whole('port-priority', 0, 255, 'Port priority'),
  whole('cost', 1, 200_000_000, 'Port path cost'),
  whole('hello', 1, 10, 'Seconds between BPDUs'),
  whole('max-age', 6, 40, 'Seconds for which a BPDU is believed'),
  whole('forward-delay', 4, 30, 'Seconds of listening, and again of learning'),
  whole('diameter', 2, 7, 'Most bridges between two stations'),
  whole('max-hops', 1, 255, 'Hops within a region'),
  whole('hold-count', 1, 20, 'BPDUs in a burst'),
  whole('revision', 0, 65535, 'Revision of the region'),
  whole('rate', 0, 32_000, 'Station updates'),
  whole('ageing', 0, 1_000_000, 'Seconds for which an address is kept'),
  whole('channel', 1, 4096, 'Channel number'),
  whole('megabits', 10, 400_000, 'Megabits a second'),
  whole('kilobits', 1, 400_000_000, 'Kilobits a second'),
  {
    name: 'interfaces',
    shown: 'INTERFACE',
    help: 'Interfaces, such as Gi0/1 or Gi0/1-4',
    accepts: (text) => parsePorts(text) !== null,
    continues: (word, next) => listContinues(word, next) || (/[a-z]$/i.test(word) && /^\d/.test(next)),
  },
  {
    name: 'ports',
    shown: 'MOD/PORT',
    help: 'Ports, such as 3/1 or 3/1-4',
    accepts: (text) => /\d/.test(text) && parsePorts(text) !== null,
    continues: listContinues,
  },
  {
    name: 'mac',
    shown: 'H.H.H',
    help: 'MAC address',
    accepts: (text) => /^[\da-f]{12}$/i.test(text.replace(/[.:-]/g, '')),
  },
  { name: 'word', shown: 'WORD', help: 'Name', accepts: () => true },
  { name: 'line', shown: 'LINE', help: 'Text', accepts: () => true, continues: () => true, joiner: ' ' },
];
