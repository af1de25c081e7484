// Reads a list of cables that a person wrote or exported from a spreadsheet. Each row names two ends, and an end is a
// device's name (`node`) with the name of its port (`label`).

import { LabError } from '@stplab/topology';
import type { End } from '../draft.ts';

const MAX_LINE_LENGTH = 1000;
const LINES_ABOVE_TABLE = 10;

/** Matches the type in a name such as `Gig 0/1`, so that the space after it can be removed. */
const SPACED_PORT =
  /\b(e|et|eth|ethernet|fa|fas|fastethernet|gi|gig|gigabitethernet|te|ten|tengigabitethernet) (?=\d+\/)/gi;
const PORT = /^(?:[a-z][a-z_-]*\s?)?\d[\d/_-]*(?:\.\d+)?$/i;
const PORT_WITH_SLOT = /^[a-z-]*\d+(\/\d+)+$/i;
const SEPARATOR = /[,;\t|]/;
const CELL = /[,;\t|](?: *"([^"]*)" *(?=[,;\t|]|$)|([^,;\t|]*))/g;

const PORT_HEADING = /\b(port|interface|intf|intrfce|int)\b/;
const DEVICE_HEADING = /\b(switch|device|host|hostname|node|neighbou?r)\b/;

type Cable = [End, End];
type IsSwitchPort = (end: End) => boolean;

/** The indexes of the columns that hold one end of each cable. */
interface Columns {
  node: number;
  label: number;
}

/** Splits a line into cells. Empty cells are kept, so that each cell stays under its heading. */
function cellsOf(line: string): string[] {
  if (line.length > MAX_LINE_LENGTH) return [];
  const isTable = SEPARATOR.test(line.trim());
  const text = line.replace(SPACED_PORT, '$1').replace(/<?-{1,3}>|<-{1,3}|\s-{1,3}\s|--/g, isTable ? ',' : ' ');
  if (!isTable) return text.trim().split(/\s+/).map(unquoted);
  return [...`,${text}`.matchAll(CELL)].map(([, quoted, bare = '']) => unquoted(quoted ?? bare));
}

function unquoted(cell: string): string {
  return cell
    .trim()
    .replace(/^["'](.*)["']$/, '$1')
    .trim();
}

/**
 * Finds the columns of both ends in a header such as `Port B,Switch B,Port A,Switch A`. Returns null unless the cells
 * name two devices and two ports.
 */
function columnsOf(cells: string[]): [Columns, Columns] | null {
  const headings = cells.map((cell, index) => ({
    index,
    text: cell
      .replace(/(?<=[a-z])(?=[A-Z\d])|[_.-]/g, ' ')
      .toLowerCase()
      .trim(),
  }));
  const ports = headings.filter(({ text }) => PORT_HEADING.test(text));
  const devices = headings.filter(({ text }) => DEVICE_HEADING.test(text) && !PORT_HEADING.test(text));
  const [[portA, portB], [a, b]] = [ports, devices];
  if (!portA || !portB || !a || !b || ports.length + devices.length > 4) return null;
  const sideName = ({ text }: { text: string }): string =>
    text.replace(PORT_HEADING, '').replace(DEVICE_HEADING, '').trim();
  const arePortColumnsSwapped =
    sideName(a) !== sideName(b) && (sideName(a) === sideName(portB) || sideName(b) === sideName(portA));
  return [
    { node: a.index, label: (arePortColumnsSwapped ? portB : portA).index },
    { node: b.index, label: (arePortColumnsSwapped ? portA : portB).index },
  ];
}

/**
 * Reads the two ends from a row such as `a:Gi0/1 b:Gi0/2`, `a Gi0/1 -- b Gi0/2` or `a,Gi0/1,b,Gi0/2`. A host needs no
 * port.
 */
function endsInOrder(row: string[], isSwitchPort: IsSwitchPort): End[] {
  const cells = row.filter(Boolean);
  const isInColumns = !cells.slice(0, 2).some((cell) => cell.includes(':'));
  // In `pc sw1 Gi0/1`, the name `sw1` must not be taken for a port of `pc`.
  const startsWithHost = cells.length === 3 && isSwitchPort({ node: cells[1] ?? '', label: cells[2] });
  return [0, 1].map((sideName) => {
    const [node = '', ...port] = (cells.shift() ?? '').split(':').map((part) => part.trim());
    const isNextCellPort =
      isInColumns && PORT.test(cells[0] ?? '') && (sideName === 1 || (cells.length > 1 && !startsWithHost));
    return { node, label: port.join(':') || (isNextCellPort ? cells.shift() : undefined) };
  });
}

/**
 * Reads the two ends of a row by the table's header. Extra tabs for alignment can put cells under the wrong headings,
 * and such a row is read from left to right instead.
 */
function endsOf(cells: string[], columns: Columns[] | null, isSwitchPort: IsSwitchPort): End[] {
  const endsByHeader = columns?.map(({ node, label }) => ({
    node: cells[node] ?? '',
    label: cells[label] || undefined,
  }));
  if (endsByHeader && cableOf(endsByHeader)) return endsByHeader;
  const endsByPosition = endsInOrder(cells, isSwitchPort);
  const namesBothPorts = cells.filter(Boolean).length === 4 || cells.some((cell) => cell.includes(':'));
  return !endsByHeader || (namesBothPorts && endsByPosition.some(isSwitchPort)) ? endsByPosition : endsByHeader;
}

/**
 * Returns the ends if they form a cable. A port in place of a device name means that a cell is missing or that the
 * columns are in another order.
 */
function cableOf([a, b]: End[]): Cable | null {
  if (!a || !b || [a, b].some(({ node }) => node === '' || PORT_WITH_SLOT.test(node))) return null;
  return [a, b].some(({ label }) => PORT.test(label ?? '')) ? [a, b] : null;
}

/**
 * Reads a list of cables. Returns null unless at least one cable ends at a port of a known switch. That check matters
 * because a list of logins has much the same shape, and its passwords must not become the names of hosts.
 */
export function readCablingList(text: string, file: string, isSwitchPort: IsSwitchPort): Cable[] | null {
  const lines = text
    .split(/\r\n?|\n/)
    .map((line, index) => ({ number: index + 1, text: line.replace(/(^|\s)(#|!|\/\/).*/, '') }))
    .filter((line) => /[\p{L}\d]/u.test(line.text))
    .map(({ number, text }) => ({ number, cells: cellsOf(text), isTable: SEPARATOR.test(text.trim()) }));
  // The table may begin with a title and a header.
  const headerIndex = lines
    .slice(0, LINES_ABOVE_TABLE)
    .findIndex(
      ({ cells, isTable }) => isTable && columnsOf(cells) && !endsInOrder(cells, isSwitchPort).some(isSwitchPort),
    );
  const columns = columnsOf(lines[headerIndex]?.cells ?? []);
  const rows = lines.slice(headerIndex + 1).map(({ number, cells, isTable }) => ({
    number,
    ends: endsOf(cells, isTable ? columns : null, isSwitchPort),
  }));
  const firstCableIndex = rows.findIndex(({ ends }) => cableOf(ends) || ends.some(isSwitchPort));
  const body = rows.slice(columns ? 0 : firstCableIndex);
  const cables = body.filter(({ ends }) => cableOf(ends) || ends.some(isSwitchPort));
  if (!cables.some(({ ends }) => ends.some(isSwitchPort)) || cables.length * 2 < body.length) return null;
  return body.map(({ number, ends }) => {
    const cable = cableOf(ends);
    if (cable) return cable;
    throw new LabError('this is not a cable; write its two ends, such as "sw1:Gi0/1 sw2:Gi0/2"', {
      file,
      line: number,
    });
  });
}
