import type { BridgeResult, PortResult, TreeResult } from '@stplab/measure';
import { escapeControls } from './print.ts';
import { table } from './table.ts';

const MAX_ROWS = 20;

type Bridges = Record<string, BridgeResult>;

/** The roots and ports that differ, on the bridges that ran both before and after. */
export function treeChanges(before: Bridges, after: Bridges): string {
  const changes = Object.entries(after).flatMap(([bridge, { trees }]) =>
    Object.entries(trees).flatMap(([id, now]) => {
      const was = Object.hasOwn(before, bridge) ? before[bridge]?.trees[id] : undefined;
      return was ? changesOf(bridge, was, now).map((cells) => [id, ...cells]) : [];
    }),
  );
  // Every bridge reports the same change of root.
  const rows = [...new Map(changes.map((row) => [JSON.stringify(row), row.map(escapeControls)])).values()];
  if (rows.length === 0) return '';
  const first = rows.every(([id]) => id === '0') ? 1 : 0;
  const shown = rows.slice(0, MAX_ROWS).map((row) => row.slice(first));
  const more = rows.length > MAX_ROWS ? `\n… and ${rows.length - MAX_ROWS} more` : '';
  return `${table(['Tree', 'Changed', 'Was', 'Is'].slice(first), shown)}${more}`;
}

function changesOf(bridge: string, was: TreeResult, now: TreeResult): string[][] {
  const ports = Object.entries(now.ports).flatMap(([label, port]) => {
    const earlier = Object.hasOwn(was.ports, label) ? was.ports[label] : undefined;
    return earlier ? [[`${bridge}:${label}`, standing(earlier), standing(port)]] : [];
  });
  return [['the root', was.root ?? was.rootId, now.root ?? now.rootId], ...ports].filter(
    ([, one, other]) => one !== other,
  );
}

function standing({ role, state, blockedBy }: PortResult): string {
  return role === 'disabled' && !blockedBy ? role : `${role} ${state}${blockedBy ? ` (${blockedBy})` : ''}`;
}
