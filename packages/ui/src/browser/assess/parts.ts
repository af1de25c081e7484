// The parts of the network that can fail, and how each of them looks on the drawing.
import { failureWords } from '@stplab/faults';
import { type AssessedFault, faultText, harmText, outageText, pluralize } from '@stplab/measure/model';
import { group, max } from 'd3-array';
import type { AssessData, Cable, Device } from '../../assess/data.ts';
import { type Harm, harmOfFault, harmOfOutage, worstHarm } from '../../assess/harm.ts';

/** A switch by its name, or a link by its index in the lab. */
export type Part = string | number;

export interface PartAppearance {
  /** The level of harm that colours the part. It is absent if the part is drawn plain. */
  harm?: Harm;
  hasFailed?: boolean;
  /** What the colour stands for, in words. */
  description: string;
  /** The second line of text in a device's box. */
  note?: string;
}

export interface Appearances {
  ofDevice(device: Device, index: number): PartAppearance;
  ofCable(cable: Cable): PartAppearance;
}

export const SILENT_FAILURE_TEXT =
  'In a silent failure a link stops carrying traffic while its ports stay up, so the switches are slow to notice.';

export function partOf({ link, bridge }: AssessedFault): Part | undefined {
  return link ?? bridge;
}

/** Groups the faults by the part that fails. Each group keeps the order of `faults`, which is worst first. */
export function faultsByPart(faults: readonly AssessedFault[]): Map<Part | undefined, AssessedFault[]> {
  return group(faults, partOf);
}

/** Returns a short name for the kind of failure. */
export function kindText(fault: AssessedFault): string {
  return failureWords(fault).shortName;
}

function roleOf({ kind, isGateway, isRoot, users }: Device): string {
  if (kind !== 'switch') return kind;
  if (isGateway) return 'gateway';
  if (isRoot) return 'root bridge';
  return users > 0 ? pluralize(users, 'user') : '';
}

/**
 * Returns appearances that colour each part by the worst harm that its failure does. `isUnfinished` means that the
 * assessment was stopped before it had tried every fault.
 */
export function harmAppearances(faults: readonly AssessedFault[], isUnfinished: boolean): Appearances {
  const byPart = faultsByPart(faults);
  const faultsPerLink = max(byPart, ([part, partFaults]) => (typeof part === 'number' ? partFaults.length : 0)) ?? 0;
  const appearanceOf = (part: Part): PartAppearance => {
    const partFaults = byPart.get(part) ?? [];
    const isPartlyTried = isUnfinished && typeof part === 'number' && partFaults.length < faultsPerLink;
    const harms = partFaults.map(harmOfFault);
    const lines = partFaults.map((fault) => `${kindText(fault)}: ${harmText(fault)}`);
    return {
      harm: worstHarm(isPartlyTried ? [...harms, 'unknown'] : harms),
      description: [
        ...lines,
        ...(partFaults.length === 0 ? ['not tried'] : isPartlyTried ? ['the rest not tried'] : []),
      ].join('; '),
    };
  };
  return {
    ofDevice: (device) => ({
      ...(device.kind === 'switch' ? appearanceOf(device.name) : { description: 'its own failure is not tried' }),
      note: roleOf(device),
    }),
    ofCable: ({ link }) => appearanceOf(link),
  };
}

/** Returns appearances that mark the failed part, and colour each switch by how long its users are out. */
export function outageAppearances({ faults, whoIsOut }: AssessData, fault: AssessedFault): Appearances {
  const outagesByDevice = new Map(whoIsOut[faults.indexOf(fault)]?.switches.map(([device, ...rest]) => [device, rest]));
  const failedAppearance = { hasFailed: true, description: faultText(fault) };
  return {
    ofDevice(device, index) {
      if (device.name === fault.bridge) return { ...failedAppearance, note: 'failed' };
      const note = roleOf(device);
      if (fault.outcome === 'crashed') return { harm: 'unknown', description: 'not known', note };
      const [users, outageMs = null] = outagesByDevice.get(index) ?? [];
      if (users === undefined) return { description: 'nobody is out here', note };
      const length = outageMs === null ? 'and some or all never recover' : `for up to ${outageText(outageMs)}`;
      return {
        harm: harmOfOutage(outageMs),
        description: `${pluralize(users, 'user')} out, ${length}`,
        note: `${users} out`,
      };
    },
    ofCable: ({ link }) => (link === fault.link ? failedAppearance : { description: 'working' }),
  };
}
