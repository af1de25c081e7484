// This file lays out the diagram of one protocol state machine (a "chart"), with the dagre library.
import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel, type Point } from '@dagrejs/dagre';
import type { ChartDescription } from '@stplab/protocol/charts';
import { curveMonotoneX, curveMonotoneY, line } from 'd3-shape';
import { ANY_STATE, arrowsOf, innerLines, wrapLabel } from '../../charts/figures.ts';
import { textWidthPx } from '../text.ts';
import type { Box } from '../topology/layout.ts';

export const CHART_LINE_PX = 14;
const CHART_TEXT_PX = 11;
const PANEL_ASPECT = 1.7;
const LINE_CHARACTERS = 26;
const START_NODE_ID = 'the start';

interface Label extends Box {
  lines: string[];
}

export interface ChartLayout {
  width: number;
  height: number;
  boxes: (Label & { kind: 'state' | 'any' | 'start' })[];
  arrows: { path: string; label: Label }[];
}

/**
 * The settings for a left-to-right and a top-to-bottom layout: the main axis, the box dimension along that axis, the
 * gap between ranks, and a curve that never doubles back along the axis.
 */
const DIRECTIONS = {
  LR: { axis: 'x', extent: 'width', gapPx: 72, curve: curveMonotoneX },
  TB: { axis: 'y', extent: 'height', gapPx: 34, curve: curveMonotoneY },
} as const;

/** Lays out a chart from left to right or from top to bottom, whichever fits the panel at the larger scale. */
export function layOutChart(chart: ChartDescription): ChartLayout {
  const [across, down] = [layOutTowards(chart, 'LR'), layOutTowards(chart, 'TB')];
  const size = ({ width, height }: ChartLayout): number => Math.max(width, PANEL_ASPECT * height);
  return size(across) <= size(down) ? across : down;
}

function layOutTowards(chart: ChartDescription, rankdir: 'LR' | 'TB'): ChartLayout {
  const { axis, extent, gapPx, curve } = DIRECTIONS[rankdir];
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>();
  graph.setGraph({ rankdir, nodesep: 12, edgesep: 12, ranksep: gapPx, marginx: 8, marginy: 8 });
  const boxes: ChartLayout['boxes'] = [];
  const addBox = (id: string, kind: (typeof boxes)[number]['kind'], lines: string[]): void => {
    const box = { kind, ...sizedLabel(lines, kind === 'start' ? 6 : 12, 6) };
    boxes.push(box);
    // The library writes each position into the object that it was given.
    graph.setNode(id, box);
  };
  const arrows = arrowsOf(chart);
  const initial = chart.states.find((state) => state.initial);
  if (initial) {
    addBox(START_NODE_ID, 'start', []);
    arrows.unshift({ from: START_NODE_ID, to: initial.name, labels: [] });
  }
  if (arrows.some(({ from }) => from === ANY_STATE)) addBox(ANY_STATE, 'any', [ANY_STATE]);
  const wrap = (lines: string[]): string[] => lines.flatMap((each) => wrapLabel(each, LINE_CHARACTERS));
  for (const state of chart.states) addBox(state.name, 'state', [state.name, ...wrap(innerLines(chart, state))]);
  const edges = arrows.map(({ from, to, labels }) => {
    const edge: EdgeLabel & Label = { ...sizedLabel(wrap(labels), 2, 0), labelpos: 'c' };
    graph.setEdge(from, to, edge);
    return edge;
  });
  layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  // An arrow crosses each rank of labels and boxes in a straight line, so that it does not run into its neighbours.
  const depths = new Map<number, number>();
  for (const each of [...boxes, ...edges]) depths.set(each[axis], Math.max(depths.get(each[axis]) ?? 0, each[extent]));
  const across = (point: Point): Point[] =>
    [-0.5, 0.5].map((share) => ({ ...point, [axis]: point[axis] + share * (depths.get(point[axis]) ?? 1) }));
  const pathOf = (points: Point[]): string => {
    const isBackward = (points[0]?.[axis] ?? 0) > (points.at(-1)?.[axis] ?? 0);
    const route = points.flatMap((point, index) => {
      if (index === 0 || index === points.length - 1) return point;
      return isBackward ? across(point).reverse() : across(point);
    });
    return line().curve(curve)(route.map(({ x, y }) => [x, y])) ?? '';
  };
  return { width, height, boxes, arrows: edges.map((label) => ({ path: pathOf(label.points ?? []), label })) };
}

function sizedLabel(lines: string[], sidePx: number, abovePx: number): Label {
  const widths = lines.map((text, index) => textWidthPx(text, CHART_TEXT_PX, index === 0 ? 600 : 400));
  return {
    lines,
    x: 0,
    y: 0,
    width: Math.max(0, ...widths) + 2 * sidePx,
    height: lines.length * CHART_LINE_PX + 2 * abovePx,
  };
}
