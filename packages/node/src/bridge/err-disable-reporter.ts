import type { Cable } from '@stplab/protocol';
import type { EndId, NodeEvent } from '../messages.ts';
import type { Outbox } from '../outbox.ts';

/**
 * Tells the orchestrator which cables are err-disabled, so that it drops the carrier at their far ends. Cables are
 * err-disabled by port agents, which are per-port features such as BPDU guard.
 */
export class ErrDisableReporter {
  private errDisabledCables: Cable[] = [];
  private readonly unreportedCables = new Set<Cable>();

  constructor(
    private readonly cables: readonly Cable[],
    private readonly outbox: Outbox,
  ) {}

  get ends(): EndId[] {
    return endsOf(this.errDisabledCables);
  }

  /** Call this after the port agents have run. */
  detectChanges(): void {
    const before = this.errDisabledCables;
    this.errDisabledCables = this.cables.filter(({ isErrDisabled }) => isErrDisabled);
    for (const cable of this.errDisabledCables) if (!before.includes(cable)) this.unreportedCables.add(cable);
    // A cable that recovered by losing carrier is not reported, because it was the orchestrator that dropped the
    // carrier.
    const recovered = before.filter(({ isErrDisabled, hasCarrier }) => !isErrDisabled && hasCarrier);
    if (recovered.length > 0) this.outbox.addErrDisableChange({ ends: endsOf(recovered), isErrDisabled: false });
  }

  /** Makes the next report repeat every err-disabled cable, for an orchestrator that has just taken over. */
  repeatAll(): void {
    for (const cable of this.errDisabledCables) this.unreportedCables.add(cable);
  }

  /** Reports the cables that are newly err-disabled, and repeats those of any port that the events show as blocked. */
  report(events: readonly NodeEvent[]): void {
    if (this.errDisabledCables.length === 0) return;
    const blockedPorts = new Set(
      events.flatMap((event) => (event.type === 'port' && event.blockedBy ? event.port : [])),
    );
    const cablesToReport = this.errDisabledCables.filter(
      (cable) => this.unreportedCables.has(cable) || blockedPorts.has(cable.port),
    );
    this.unreportedCables.clear();
    if (cablesToReport.length > 0)
      this.outbox.addErrDisableChange({ ends: endsOf(cablesToReport), isErrDisabled: true });
  }
}

function endsOf(cables: readonly Cable[]): EndId[] {
  return cables.map(({ end }) => end);
}
