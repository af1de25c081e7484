import { isDeepStrictEqual } from 'node:util';
import { endId, farEnd } from '@stplab/measure';
import type { EndId, EndSetting } from '@stplab/node';
import { type Conditions, hasCarrier, type Link, linkCondition, linksOf } from '@stplab/topology';
import { byNode, type LinkSide, sidesOf } from './by-node.ts';
import type { Fleet } from './fleet.ts';

type Change = LinkSide & { setting: EndSetting };

/** Keeps each link end's carrier, silence and impairments as the conditions have them. */
export class Lines {
  /** Links in the down half of a flap, by index. */
  readonly flapped = new Set<number>();
  /** The ends that a port agent has err-disabled. Their far ends have no carrier. */
  private readonly errDisabled = new Set<EndId>();
  private readonly told = new Map<EndId, EndSetting>();

  constructor(private readonly fleet: Fleet) {}

  /** A node has started, and has been told nothing. */
  started(ends: readonly EndId[]): void {
    for (const end of ends) {
      this.told.delete(end);
      this.errDisabled.delete(end);
    }
  }

  /** Readies the ends that are about to get carrier, so that neither loses what the other sends first. */
  async arm(conditions: Conditions): Promise<boolean> {
    const rising = this.changes(conditions, conditions.lab.links).filter(
      ({ end, setting }) => setting.carrier === 'up' && this.told.get(end)?.carrier !== 'up',
    );
    await this.tell(rising.map((change) => ({ ...change, setting: { ...change.setting, carrier: 'armed' } })));
    return rising.length > 0;
  }

  /** Returns when each node acted. */
  update(conditions: Conditions, pauseMs = 0): Promise<(number | null)[]> {
    return this.tell(this.changes(conditions, conditions.lab.links), pauseMs);
  }

  /** A node has err-disabled these ends, so their far ends lose carrier. */
  async errDisable(conditions: Conditions, node: string, ends: readonly EndId[]): Promise<void> {
    for (const end of ends) this.errDisabled.add(end);
    const changes = this.changes(conditions, linksAt(conditions, node, ends));
    await this.tell(changes.filter(({ setting }) => setting.carrier === 'down'));
  }

  /** A node has brought these err-disabled ends back by itself, so their far ends regain carrier. */
  async recover(conditions: Conditions, node: string, ends: readonly EndId[]): Promise<void> {
    const recovered = ends.filter((end) => this.errDisabled.delete(end));
    const links = linksAt(conditions, node, recovered);
    await this.tell(this.changes(conditions, links).filter(({ setting }) => setting.carrier === 'up'));
  }

  /** Drops carrier at the err-disabled ends of these links, which resets their port agents. */
  async resetErrDisabled(links: readonly Link[]): Promise<void> {
    const sides = links.flatMap(sidesOf).filter(({ end }) => this.errDisabled.has(end));
    await this.tell(sides.map((side) => ({ ...side, setting: { carrier: 'down', silent: false, impairments: {} } })));
  }

  private changes(conditions: Conditions, links: readonly Link[]): Change[] {
    return links.flatMap((link) => {
      const { silent, impairments } = linkCondition(conditions, link);
      const lit = hasCarrier(conditions, link) && !this.flapped.has(link.index);
      return sidesOf(link).flatMap((place) => {
        const { end, side, node } = place;
        const carrier = lit && !this.errDisabled.has(farEnd(end)) ? 'up' : 'down';
        const setting: EndSetting = { carrier, silent: silent[side], impairments: impairments[side] };
        return this.fleet.answers(node) && !isDeepStrictEqual(setting, this.told.get(end)) ? { ...place, setting } : [];
      });
    });
  }

  private tell(changes: readonly Change[], pauseMs = 0): Promise<(number | null)[]> {
    for (const { end, setting } of changes) {
      this.told.set(end, setting);
      if (setting.carrier === 'down') this.errDisabled.delete(end);
    }
    return Promise.all(
      byNode(changes).map(([node, own]) => {
        const settings = own.map(({ end, setting }) => ({ end, ...setting }));
        return this.fleet.tell(node, 'setEnds', { settings, pauseMs });
      }),
    );
  }
}

function linksAt({ lab }: Conditions, node: string, ends: readonly EndId[]): Link[] {
  return linksOf(lab, node).flatMap(({ link, side }) => (ends.includes(endId(link, side)) ? link : []));
}
