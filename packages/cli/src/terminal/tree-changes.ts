import type { BridgeResult, PortResult, TreeResult } from '@stplab/measure';
import { escapeControls } from './print.ts';
import { table } from './table.ts';

const MAX_ROWS = 20;

type Bridges = Record<string, BridgeResult>;

/** Formats a table of the roots and ports that changed, on the bridges that were running both before and after. */
export function treeChanges(before: Bridges, after: Bridges): string {
  const changes = Object.entries(after).flatMap(([bridge, { trees }]) =>
    Object.entries(trees).flatMap(([id, newTree]) => {
      const oldTree = Object.hasOwn(before, bridge) ? before[bridge]?.trees[id] : undefined;
      return oldTree ? changesOf(bridge, oldTree, newTree).map((cells) => [id, ...cells]) : [];
    }),
  );
  // Remove duplicate rows, since every bridge reports the same change of root.
  const rows = [...new Map(changes.map((row) => [JSON.stringify(row), row.map(escapeControls)])).values()];
  if (rows.length === 0) return '';
  // The Tree column is left out if the only tree is the common one, number 0.
  const firstColumn = rows.every(([id]) => id === '0') ? 1 : 0;
  const shown = rows.slice(0, MAX_ROWS).map((row) => row.slice(firstColumn));
  const more = rows.length > MAX_ROWS ? `\n… and ${rows.length - MAX_ROWS} more` : '';
  return `${table(['Tree', 'Changed', 'Before', 'After'].slice(firstColumn), shown)}${more}`;
}

function changesOf(bridge: string, oldTree: TreeResult, newTree: TreeResult): string[][] {
  const ports = Object.entries(newTree.ports).flatMap(([label, port]) => {
    const earlier = Object.hasOwn(oldTree.ports, label) ? oldTree.ports[label] : undefined;
    return earlier ? [[`${bridge}:${label}`, portStatusText(earlier), portStatusText(port)]] : [];
  });
  return [['the root', oldTree.root ?? oldTree.rootId, newTree.root ?? newTree.rootId], ...ports].filter(
    ([, one, other]) => one !== other,
  );
}

function portStatusText({ role, state, blockedBy }: PortResult): string {
  return role === 'disabled' && !blockedBy ? role : `${role} ${state}${blockedBy ? ` (${blockedBy})` : ''}`;
}
