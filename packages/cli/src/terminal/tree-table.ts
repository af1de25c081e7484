import type { PortResult, TreeResult } from '@stplab/measure';
import { isPerVlan } from '@stplab/node/model';
import { type BridgeNode, type Lab, linksOf, otherSide } from '@stplab/topology';
import { color, escapeControls } from './print.ts';
import { table } from './table.ts';

type TreeView = Pick<TreeResult, 'root' | 'rootId' | 'rootPathCost' | 'ports'>;
export type BridgeViews = Record<string, { trees: Record<string, TreeView>; linkTypes?: Record<string, string> }>;

const HEADINGS = ['Bridge', 'Root', '>Cost', 'Port', 'To', 'Role', 'State'];

/**
 * Formats a table for each spanning tree. Identical trees share one table. If the tables would have more than `maxRows`
 * rows, only the ports that are not forwarding are listed.
 */
export function treeTables(lab: Lab, bridges: BridgeViews, maxRows = Infinity): string {
  const ids = new Set(Object.values(bridges).flatMap(({ trees }) => Object.keys(trees).map(Number)));
  const groups = new Map<string, { ids: number[]; kind: string; members: TreeMember[] }>();
  for (const id of [...ids].sort((one, other) => one - other)) {
    const members = membersOf(lab, bridges, id);
    const kind = id === 0 ? '' : members.every(({ node }) => isPerVlan(node.config.protocol)) ? 'VLAN' : 'instance';
    const shape = members.map(({ node, tree }) => [node.name, tree.root, tree.rootPathCost, tree.ports]);
    const key = JSON.stringify([kind, shape]);
    groups.set(key, { kind, members, ids: [...(groups.get(key)?.ids ?? []), id] });
  }
  const maxRowsPerTree = Math.max(8, Math.floor(maxRows / groups.size));
  const tables = [...groups.values()]
    .slice(0, maxRows / maxRowsPerTree || Infinity)
    .map(({ ids: treeIds, kind, members }) => {
      const title = kind
        ? `Tree of ${kind}${treeIds.length > 1 ? 's' : ''} ${ranges(treeIds)}`
        : ids.size > 1
          ? 'Common tree'
          : 'Tree';
      return `${color.bold(title)}\n${treeTable(lab, members, maxRowsPerTree)}`;
    });
  if (tables.length < groups.size) tables.push(`… and ${groups.size - tables.length} more trees`);
  return tables.join('\n\n');
}

/** One bridge that takes part in a tree, with its view of that tree. */
interface TreeMember {
  node: BridgeNode;
  tree: TreeView;
  linkTypes?: Record<string, string>;
}

function membersOf(lab: Lab, bridges: BridgeViews, id: number): TreeMember[] {
  return lab.bridges.flatMap((node) => {
    const view = Object.hasOwn(bridges, node.name) ? bridges[node.name] : undefined;
    const tree = view?.trees[id];
    return tree ? { node, tree, linkTypes: view.linkTypes } : [];
  });
}

function treeTable(lab: Lab, members: TreeMember[], maxRows: number): string {
  const headings = members.some(({ linkTypes }) => linkTypes) ? [...HEADINGS, 'Type'] : HEADINGS;
  const all = members.flatMap((member) => rowsOf(lab, member, () => true) ?? [bridgeCells(member)]);
  if (all.length <= maxRows) return table(headings, all);
  const blocked = members.flatMap((member) => rowsOf(lab, member, ({ state }) => state !== 'forwarding') ?? []);
  const roots = new Set(members.map(({ tree }) => escapeControls(tree.root ?? tree.rootId)));
  const more = blocked.length > maxRows ? `\n… and ${blocked.length - maxRows} more` : '';
  const summary = `Root: ${[...roots].join(', ')}. ${all.length - blocked.length} ports forward`;
  return blocked.length > 0
    ? `${summary}, and these do not:\n${table(headings, blocked.slice(0, maxRows))}${more}`
    : `${summary}.`;
}

function bridgeCells({ node, tree }: TreeMember): string[] {
  return [escapeControls(node.name), escapeControls(tree.root ?? tree.rootId), String(tree.rootPathCost)];
}

function rowsOf(lab: Lab, member: TreeMember, includePort: (port: PortResult) => boolean): string[][] | null {
  const { node, tree, linkTypes } = member;
  const rows = node.config.ports.flatMap(({ label, number }) => {
    const port = Object.hasOwn(tree.ports, label) ? tree.ports[label] : undefined;
    if (!port || !includePort(port)) return [];
    const far = linksOf(lab, node.name).flatMap(({ link, side }) =>
      link.ends[side].port === number ? link.ends[otherSide(side)].text : [],
    );
    const state = port.blockedBy ? `${port.state} (${port.blockedBy})` : port.state;
    const paint = port.state === 'forwarding' ? color.green : port.role === 'disabled' ? color.dim : color.yellow;
    return [
      [
        escapeControls(label),
        escapeControls(far.join(', ')),
        port.role,
        paint(state),
        ...(linkTypes ? [linkTypes[label] ?? ''] : []),
      ],
    ];
  });
  return rows.length > 0
    ? rows.map((row, index) => [...(index === 0 ? bridgeCells(member) : ['', '', '']), ...row])
    : null;
}

/** Formats ascending numbers as ranges, such as `1,3,5-9`. */
function ranges(numbers: readonly number[]): string {
  const parts = numbers.map((number, index) => {
    const [follows, precedes] = [numbers[index - 1] === number - 1, numbers[index + 1] === number + 1];
    return follows ? (precedes ? '' : `-${number}`) : `,${number}`;
  });
  return parts.join('').slice(1);
}
