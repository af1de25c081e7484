import { farEnd } from '@stplab/measure';
import type { EndId } from '@stplab/node';
import { type Lab, otherSide } from '@stplab/topology';
import { byNode, sidesOf } from './by-node.ts';
import type { LabNodes } from './lab-nodes.ts';

/** Gives each link a tunnel, which is the UDP or WebSocket connection that carries frames between its two nodes. */
export class Tunnels {
  private readonly endsWithTunnel = new Set<EndId>();

  constructor(
    private readonly lab: Lab,
    private readonly labNodes: LabNodes,
  ) {}

  /** Records that a node with these link ends has started, and which of the ends have a tunnel already. */
  recordNodeStart(ends: readonly EndId[], endsWithTunnel: readonly EndId[]): void {
    for (const end of ends) this.endsWithTunnel.delete(end);
    for (const end of endsWithTunnel) this.endsWithTunnel.add(end);
  }

  /**
   * Opens a tunnel for every link that lacks one and whose nodes both answer. A link to a frozen node waits until the
   * node runs again.
   */
  async openMissing(): Promise<void> {
    const { labNodes } = this;
    const unconnected = this.lab.links
      .map(sidesOf)
      .filter(
        (sides) =>
          sides.some(({ end }) => !this.endsWithTunnel.has(end)) && sides.every(({ node }) => labNodes.answers(node)),
      );
    const groups = byNode(unconnected.flat());
    const ports = new Map<EndId, number>();
    await Promise.all(
      groups.map(async ([node, sides]) => {
        const ends = sides.map(({ end }) => end);
        const openedPorts = await labNodes.ask(node, 'open', ends);
        openedPorts?.forEach((port, index) => ports.set(ends[index] ?? -1, port));
      }),
    );
    await Promise.all(
      groups.map(async ([node, sides]) => {
        const peers = sides.flatMap(({ link, side, end }) => {
          const port = ports.get(farEnd(end));
          return port === undefined
            ? []
            : { end, peer: { host: labNodes.hostOf(link.ends[otherSide(side)].node), port } };
        });
        await labNodes.ask(node, 'connect', peers);
        for (const { end } of peers) this.endsWithTunnel.add(end);
      }),
    );
  }
}
