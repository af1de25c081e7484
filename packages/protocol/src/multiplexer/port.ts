import { encodeProtocolFrame, type ProtocolFrame } from '@stplab/wire';
import type { PortConfig } from '../config.ts';
import type { AgentBlockedBy } from '../port-agents/table.ts';
import type { BridgeEnvironment } from '../spanning-tree.ts';

/** The 802.1p priority for network control. Captures of Cisco's trunks show it in the tags of BPDUs. */
const BPDU_TAG_PRIORITY = 7;

/** The state of a port that all the trees of a bridge share. */
export class Port {
  readonly bpdus = { sent: 0, received: 0, invalid: 0 };
  /**
   * This field and the next hold the values that were last passed on to the spanning trees. An agent is a per-port
   * feature such as BPDU guard.
   */
  enabled = false;
  blockedByAgent: AgentBlockedBy | null = null;
  vlans: ReadonlySet<number>;

  constructor(
    public config: PortConfig,
    private readonly environment: BridgeEnvironment,
  ) {
    this.vlans = vlansOf(config);
  }

  get number(): number {
    return this.config.number;
  }

  configure(config: PortConfig): void {
    this.config = config;
    this.vlans = vlansOf(config);
  }

  tagFor(vlan: number): ProtocolFrame['tag'] {
    return vlan === this.config.untaggedVlan ? null : { vlan, priority: BPDU_TAG_PRIORITY };
  }

  /** Returns the VLAN in which a frame arrived. A tag with VLAN 0 carries only a priority. */
  arrivalVlan({ tag }: ProtocolFrame): number {
    return tag?.vlan || this.config.untaggedVlan;
  }

  send(frame: ProtocolFrame): void {
    if (this.config.bpduFilter) return;
    this.bpdus.sent++;
    this.environment.send(this.number, encodeProtocolFrame(frame));
  }
}

export function vlansOf({ trunk, untaggedVlan }: PortConfig): ReadonlySet<number> {
  return new Set(trunk ?? [untaggedVlan]);
}
