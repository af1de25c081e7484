import { endId } from '@stplab/measure/model';
import type { JSX } from 'preact';
import { actOnKey } from '../keys.ts';
import {
  type BridgeAppearance,
  bridgeAppearance,
  describePort,
  linkAppearance,
  portAppearance,
  SIDES,
} from '../model/appearance.ts';
import type { LabState } from '../model/lab-state.ts';
import { keyOf, type Selection } from '../model/selection.ts';
import type { TreeChoice } from '../model/tree-choice.ts';
import { shorten, textWidthPx } from '../text.ts';
import { type Layout, NAME_FONT_PX, type NodeBox } from './layout.ts';
import { FaultSign, PortSign } from './signs.tsx';

/** The largest font size of a node's name when the drawing is zoomed far out. */
const ZOOMED_OUT_NAME_PX = 36;
/** When zoomed far out, a name may be this much wider than its box. That still leaves a gap before the next name. */
const ZOOMED_OUT_OVERHANG_PX = 6;
/**
 * In a lab with more links than this, Tab skips the drawing's items, since it would take too long to get past them. The
 * search box still reaches every item.
 */
const MAX_TABBED_LINKS = 30;

const NODE_GLYPHS = {
  host: 'M-7,-6h14v9h-14zM-4,7h8M0,3v4',
  hub: 'M-8,0h16M-5,0v-6M0,0v6M5,0v-6',
  external: 'M-6,6L6,-6M-1,-6h7v7',
};

interface Props {
  layout: Layout;
  labState: LabState;
  treeChoice: TreeChoice;
  /** The items to highlight: the selection, and the subject of the event that is being replayed. */
  highlightedItems: readonly Selection[];
  onSelect(selection: Selection): void;
}

/** Draws the lab. Links are drawn first, then the nodes, and the ports on top. */
export function Drawing({ layout, labState, treeChoice, highlightedItems, onSelect }: Props): JSX.Element {
  const highlightedKeys = highlightedItems.map(keyOf);
  const button = (
    selection: Selection,
    label: string,
    classes: string,
  ): JSX.SVGAttributes<SVGGElement> & { 'data-key': string } => ({
    class: `item ${classes}${highlightedKeys.includes(keyOf(selection)) ? ' marked' : ''}`,
    role: 'button',
    tabindex: labState.plan.links.length > MAX_TABBED_LINKS ? -1 : 0,
    'aria-label': label,
    'data-key': keyOf(selection),
    onClick: () => onSelect(selection),
    onKeyDown: (event) => actOnKey(event, { Enter: () => onSelect(selection), ' ': () => onSelect(selection) }),
  });

  const wires = labState.plan.links.map((link) => {
    const route = layout.routes.get(link.index);
    const { use, fault, text } = linkAppearance(labState, treeChoice, link);
    const label = `Link ${link.text}: ${text}`;
    return (
      route && (
        <g {...button({ kind: 'link', index: link.index }, label, 'link')}>
          <title>{label}</title>
          <path class="halo" d={route.path} />
          <path class={`wire ${use} ${fault ?? ''}`} d={route.path} />
          <g transform={`translate(${route.badge.x},${route.badge.y})`}>{fault && <FaultSign fault={fault} />}</g>
        </g>
      )
    );
  });

  const nodes = layout.nodes.map((box) => {
    const { name, kind } = box.node;
    const appearance = kind === 'bridge' ? bridgeAppearance(labState, treeChoice, name) : null;
    const label = appearance ? `Bridge ${name}: ${subtitleOf(appearance)}` : `${kind} ${name}`;
    const classes = `node ${kind} ${appearance?.condition ?? ''}${appearance?.isRoot ? ' root' : ''}`;
    return (
      <g {...button({ kind: 'node', name }, label, classes)} transform={`translate(${box.x},${box.y})`}>
        <title>{label}</title>
        <NodeShape box={box} appearance={appearance} />
      </g>
    );
  });

  const ports = labState.plan.links.flatMap((link) =>
    SIDES.map((side) => {
      const [appearance, portAnchor] = [
        portAppearance(labState, treeChoice, link, side),
        layout.portAnchors.get(endId(link, side)),
      ];
      if (!appearance || !portAnchor) return null;
      const { node: bridge, port, text } = link.ends[side];
      const label = `Port ${text}: ${describePort(appearance)}`;
      const classes = `port ${labState.nodes.get(bridge) ?? ''}`;
      return (
        <g
          {...button({ kind: 'port', bridge, port }, label, classes)}
          transform={`translate(${portAnchor.x},${portAnchor.y})`}
        >
          <title>{label}</title>
          <circle class="halo" r="11.5" />
          <PortSign appearance={appearance} />
          <text class="port-label" y={portAnchor.edge === 'top' ? 17 : -17}>
            {portAnchor.label}
          </text>
        </g>
      );
    }),
  );

  return (
    <>
      {layout.regions.map(({ x, y, width, height }) => (
        <rect class="region" x={x - width / 2} y={y - height / 2} width={width} height={height} rx="14" />
      ))}
      {wires}
      {layout.regions.map(({ x, y, width, height, label }) => (
        <text class="region-label" x={x - width / 2 + 10} y={y - height / 2}>
          <title>MST region {label}</title>
          {shorten(`MST ${label}`, Math.floor((width - 20) / 7))}
        </text>
      ))}
      {nodes}
      {ports}
    </>
  );
}

function subtitleOf({ condition, isRoot, priority }: BridgeAppearance): string {
  if (condition !== 'running') return condition;
  return isRoot ? `root, ${priority}` : `priority ${priority}`;
}

function NodeShape({ box, appearance }: { box: NodeBox; appearance: BridgeAppearance | null }): JSX.Element {
  const { node, label, width, height, titleY } = box;
  const nameWidth = textWidthPx(label, NAME_FONT_PX, 600);
  const zoomedOutNamePx = Math.min(ZOOMED_OUT_NAME_PX, (NAME_FONT_PX * (width + ZOOMED_OUT_OVERHANG_PX)) / nameWidth);
  return (
    <>
      <rect
        x={-width / 2}
        y={-height / 2}
        width={width}
        height={height}
        rx={node.kind === 'host' ? 15 : node.kind === 'hub' ? 0 : 8}
      />
      {node.kind !== 'bridge' && (
        <path class="glyph" transform={`translate(${-nameWidth / 2 - 4},0)`} d={NODE_GLYPHS[node.kind]} />
      )}
      <text
        class="name"
        x={appearance ? 0 : 11}
        y={appearance ? titleY - 7 : 0}
        style={{ '--far-size': `${zoomedOutNamePx}px` }}
      >
        {label}
      </text>
      {appearance && (
        <text class="subtitle" y={titleY + 9}>
          {appearance.isRoot && appearance.condition === 'running' ? '★ ' : ''}
          {subtitleOf(appearance)}
        </text>
      )}
    </>
  );
}
