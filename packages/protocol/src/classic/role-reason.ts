import { reasonFromComparison, formatPortId, type NamedVector } from '../comparison.ts';
import type { RoleReason, VectorFields } from '../status.ts';
import { type RootPath, rootPaths } from './configuration-update.ts';
import { ownVector, type Port } from './variables.ts';
import { compareVectors, type Vector } from './vector.ts';

function fieldsOf({ rootId, rootPathCost, bridgeId, portId }: Vector): VectorFields {
  return [
    { field: 'root id', value: rootId },
    { field: 'root path cost', value: String(rootPathCost) },
    { field: 'designated bridge id', value: bridgeId },
    { field: 'designated port id', value: formatPortId(portId) },
  ];
}

function pathFields({ port, vector }: RootPath): NamedVector {
  const receiver = { field: 'receiving port id', value: formatPortId(port.portId) };
  return [`Path by port ${port.config.label}`, [...fieldsOf(vector), receiver]];
}

function rootPortReason(port: Port): RoleReason {
  const paths = rootPaths(port.tree);
  const pathIndex = paths.findIndex((path) => path.port === port);
  const [own, next] = paths.slice(pathIndex);
  if (pathIndex > 0) return { text: 'UplinkFast keeps this uplink until the better one, just restored, can forward.' };
  if (!own || !next) return { text: 'It is the only port with a path to the root.' };
  const text = `It has the best path to the root, ahead of port ${next.port.config.label}.`;
  return reasonFromComparison(text, pathFields(own), pathFields(next));
}

function blockedPortReason(port: Port, recorded: Vector): RoleReason {
  const lostDesignatedElection = (text: string): RoleReason =>
    reasonFromComparison(text, ['Heard', fieldsOf(recorded)], ['Its own', fieldsOf(ownVector(port))]);
  if (port.role === 'backup')
    return lostDesignatedElection('Another port of this bridge is designated for the segment.');
  if (port.config.rootGuard)
    return lostDesignatedElection('It hears a superior BPDU, which root guard does not let it follow.');
  if (port.isDeferredUplink)
    return { text: 'It is the better uplink, but UplinkFast waits until its far end can forward.' };
  const paths = rootPaths(port.tree);
  const own = paths.find((path) => path.port === port);
  const best = paths.find((path) => path.port === port.tree.rootPort);
  if (!own || !best) return lostDesignatedElection('Another bridge is designated for the segment.');
  const text = `Another bridge is designated for the segment, and port ${best.port.config.label} has a better path to the root.`;
  return {
    ...reasonFromComparison(text, pathFields(best), pathFields(own)),
    also: lostDesignatedElection(text).comparison,
  };
}

/** Why a port has its role. */
export function roleReason(port: Port): RoleReason {
  const { recorded, lastReceived, role, tree } = port;
  if (role === 'disabled') return { text: 'It has no carrier, or is shut down.' };
  if (role === 'root') return rootPortReason(port);
  if (recorded) return blockedPortReason(port, recorded);
  if (port.loopInconsistent) return { text: 'Its BPDUs stopped, and loop guard blocks it until they return.' };
  if (port.imposedBlock)
    return {
      text: "Its VLAN or trunk settings differ from those of its neighbour, so it ignores the neighbour's BPDUs.",
    };
  const own = ownVector(port);
  if (lastReceived?.kind === 'config' && compareVectors(own, lastReceived) < 0) {
    return reasonFromComparison(
      'Its BPDU is better than the last one that it heard.',
      ['Its own', fieldsOf(own)],
      ['Heard', fieldsOf(lastReceived)],
    );
  }
  return { text: tree.rootPort ? 'It hears no better BPDU than its own.' : 'This bridge is the root.' };
}
