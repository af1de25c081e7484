/** The item of the drawing that the user has selected. */
export type Selection =
  { kind: 'node'; name: string } | { kind: 'link'; index: number } | { kind: 'port'; bridge: string; port: number };

export function keyOf(selection: Selection): string {
  if (selection.kind === 'port') return `port ${selection.port} ${selection.bridge}`;
  return selection.kind === 'node' ? `node ${selection.name}` : `link ${selection.index}`;
}
