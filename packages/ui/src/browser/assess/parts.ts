// The parts of the network that can fail, and how each of them looks on the drawing.
import { failureWords } from '@stplab/faults';
import { type AssessedFault, faultText, harmText, outageText, pluralize } from '@stplab/measure/model';
import { group, max } from 'd3-array';
import type { AssessData, Cable, Device } from '../../assess/data.ts';
import { type Harm, harmOfFault, harmOfOutage, worstHarm } from '../../assess/harm.ts';

/** A switch by its name, or a link by its index in the lab. */
export type Part = string | number;

export interface Look {
  /** Absent for a part that the drawing says nothing about. */
  harm?: Harm;
  hasFailed?: boolean;
  /** What the colour stands for, in words. */
  description: string;
  /** A device's second line. */
  note?: string;
}

export interface Looks {
  ofDevice(device: Device, index: number): Look;
  ofCable(cable: Cable): Look;
}

export const SILENT_FAILURE_TEXT =
  'In a silent failure a link stops carrying traffic while its ports stay up, so the switches are slow to notice.';

export function partOf({ link, bridge }: AssessedFault): Part | undefined {
  return link ?? bridge;
}

/** The faults of each part, worst first. */
export function faultsByPart(faults: readonly AssessedFault[]): Map<Part | undefined, AssessedFault[]> {
  return group(faults, partOf);
}

/** The way in which a part fails, as a short name. */
export function kindText(fault: AssessedFault): string {
  return failureWords(fault).label;
}

function roleOf({ kind, isGateway, isRoot, users }: Device): string {
  if (kind !== 'switch') return kind;
  if (isGateway) return 'gateway';
  if (isRoot) return 'root bridge';
  return users > 0 ? pluralize(users, 'user') : '';
}

/** Shows each part by the worst harm that its loss does. */
export function harmLooks(faults: readonly AssessedFault[], isUnfinished: boolean): Looks {
  const byPart = faultsByPart(faults);
  const mostOnLink = max(byPart, ([part, own]) => (typeof part === 'number' ? own.length : 0)) ?? 0;
  const lookOf = (part: Part): Look => {
    const own = byPart.get(part) ?? [];
    const isPartlyTried = isUnfinished && typeof part === 'number' && own.length < mostOnLink;
    const harms = own.map(harmOfFault);
    const lines = own.map((fault) => `${kindText(fault)}: ${harmText(fault)}`);
    return {
      harm: worstHarm(isPartlyTried ? [...harms, 'unknown'] : harms),
      description: [...lines, ...(own.length === 0 ? ['not tried'] : isPartlyTried ? ['the rest not tried'] : [])].join(
        '; ',
      ),
    };
  };
  return {
    ofDevice: (device) => ({
      ...(device.kind === 'switch' ? lookOf(device.name) : { description: 'its own failure is not tried' }),
      note: roleOf(device),
    }),
    ofCable: ({ link }) => lookOf(link),
  };
}

/** Marks the part that has failed, and shows each switch by how long its users are out. */
export function outageLooks({ faults, whoIsOut }: AssessData, fault: AssessedFault): Looks {
  const out = new Map(whoIsOut[faults.indexOf(fault)]?.switches.map(([device, ...rest]) => [device, rest]));
  const failed = { hasFailed: true, description: faultText(fault) };
  return {
    ofDevice(device, index) {
      if (device.name === fault.bridge) return { ...failed, note: 'failed' };
      const note = roleOf(device);
      if (fault.outcome === 'crashed') return { harm: 'unknown', description: 'not known', note };
      const [users, outageMs = null] = out.get(index) ?? [];
      if (users === undefined) return { description: 'nobody is out here', note };
      const length = outageMs === null ? 'some or all for good' : `for up to ${outageText(outageMs)}`;
      return {
        harm: harmOfOutage(outageMs),
        description: `${pluralize(users, 'user')} out, ${length}`,
        note: `${users} out`,
      };
    },
    ofCable: ({ link }) => (link === fault.link ? failed : { description: 'working' }),
  };
}
