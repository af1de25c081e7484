import { isDeepStrictEqual } from 'node:util';
import { Random } from '@stplab/clock';
import type { CaptureMode, ErrDisableChange } from '@stplab/node';
import { allNodes, type Conditions, healthy, type Lab, type LabNode, nodeOf } from '@stplab/topology';
import type { StepPlan } from '../step-plan.ts';
import { Cabling } from './cabling.ts';
import type { Fleet } from './fleet.ts';
import { Lines } from './lines.ts';
import { nodeSpec, outerEnd } from './node-spec.ts';

/** Makes the running nodes and links match the conditions. */
export class Network {
  conditions: Conditions;
  private readonly cabling: Cabling;
  private readonly lines: Lines;
  private readonly random: Random;
  /** The node as each running process knows it. */
  private readonly told = new Map<string, LabNode>();

  constructor(
    lab: Lab,
    private readonly fleet: Fleet,
    private readonly options: { seed: number; capture: CaptureMode },
  ) {
    this.conditions = healthy(lab);
    this.cabling = new Cabling(lab, fleet);
    this.lines = new Lines(fleet);
    this.random = new Random(options.seed).fork('nodes');
  }

  /** Starts and wires every node. No link has carrier until the first `apply`. */
  async launch(): Promise<void> {
    await this.start(this.conditions.lab, allNodes(this.conditions.lab));
  }

  /** Does what takes time first, and then acts everywhere at once. Returns when the first part took effect. */
  async apply({ conditions: next, restoredLinks, mchecks, flaps }: StepPlan, hushMs = 0): Promise<number> {
    const { fleet, lines } = this;
    const before = this.conditions;
    const moved = (from: string | undefined, to: string | undefined): string[] =>
      [...new Set([...before.nodes.keys(), ...next.nodes.keys()])].filter(
        (name) => before.nodes.get(name) === from && next.nodes.get(name) === to,
      );
    const killed = [...moved(undefined, 'killed'), ...moved('frozen', 'killed')];
    const frozen = [...moved(undefined, 'frozen'), ...moved('killed', 'frozen')];
    const thawed = moved('frozen', undefined);
    const revived = [...moved('killed', undefined), ...moved('killed', 'frozen')].map((name) => nodeOf(next.lab, name));

    lines.flapped.clear();
    for (const { link } of flaps) lines.flapped.add(link);
    if (revived.length > 0) await this.start(next.lab, revived);
    await fleet.prepareToFreeze(frozen);
    await lines.resetErrDisabled(restoredLinks);
    let rising = await lines.arm(next);
    await fleet.sync([...killed, ...frozen]);

    this.conditions = next;
    const times: (number | null)[] = await Promise.all([
      ...killed.map((name) => fleet.kill(name)),
      ...frozen.map((name) => fleet.freeze(name)),
      ...thawed.map((name) => fleet.thaw(name)),
    ]);
    if (thawed.length > 0) {
      await this.cabling.mend();
      rising = (await lines.arm(next)) || rising;
    }
    const configured = this.configure(next.lab);
    // A port that is being enabled must be so before its neighbour's first BPDU.
    if (rising) await configured;
    const checked = Promise.all(mchecks.map(({ bridge, port }) => fleet.tell(bridge, 'mcheck', port)));
    const acted = await Promise.all([configured, lines.update(next, hushMs), checked]);
    return [...times, ...acted.flat()].reduce<number>((first, atMs) => Math.min(first, atMs ?? first), fleet.nowMs);
  }

  async flap(link: number, down: boolean): Promise<void> {
    if (down) this.lines.flapped.add(link);
    else this.lines.flapped.delete(link);
    await this.lines.arm(this.conditions);
    await this.lines.update(this.conditions);
  }

  /** Takes carrier from the far ends of the cables that a bridge has err-disabled, or gives it back. */
  async followErrDisable(node: string, { ends, isErrDisabled }: ErrDisableChange): Promise<void> {
    if (isErrDisabled) await this.lines.errDisable(this.conditions, node, ends);
    else await this.lines.recover(this.conditions, node, ends);
  }

  private async start(lab: Lab, nodes: readonly LabNode[]): Promise<void> {
    const { fleet } = this;
    const specs = nodes.map((node) => ({
      node,
      spec: nodeSpec(lab, node, this.options.capture, this.random.below(2 ** 31)),
    }));
    await Promise.all(
      specs.map(async ({ node, spec }) => {
        await fleet.launch(node.name);
        const isRevived = this.conditions.nodes.has(node.name);
        this.told.set(node.name, node);
        const { wired = [] } = (await fleet.ask(node.name, 'start', spec)) ?? {};
        const ends = spec.ends.map(({ end }) => end);
        // One that was only out of reach has kept its tunnels, but may have another address now.
        this.cabling.started(ends, isRevived ? [] : wired);
        this.lines.started(ends);
        if (node.kind !== 'external' || wired.includes(outerEnd(lab))) return;
        await fleet.ask(node.name, 'open', [outerEnd(lab)]);
        await fleet.ask(node.name, 'setEnds', {
          settings: [{ end: outerEnd(lab), carrier: 'up', silent: false, impairments: {} }],
        });
      }),
    );
    await this.cabling.mend();
  }

  private configure(lab: Lab): Promise<(number | null)[]> {
    const stale = lab.bridges.filter(
      (bridge) => this.fleet.answers(bridge.name) && !isDeepStrictEqual(bridge, this.told.get(bridge.name)),
    );
    return Promise.all(
      stale.map((bridge) => {
        this.told.set(bridge.name, bridge);
        return this.fleet.tell(bridge.name, 'configure', bridge.config);
      }),
    );
  }
}
