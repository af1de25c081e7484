import type { Cable } from '@stplab/protocol';
import type { EndId, NodeEvent } from '../messages.ts';
import type { Outbox } from '../outbox.ts';

/** Tells the orchestrator which cables are err-disabled, so that it takes carrier from their far ends. */
export class ErrDisableReporter {
  private errDisabled: Cable[] = [];
  private readonly unreported = new Set<Cable>();

  constructor(
    private readonly cables: readonly Cable[],
    private readonly outbox: Outbox,
  ) {}

  get ends(): EndId[] {
    return endsOf(this.errDisabled);
  }

  /** Call this after the port agents have run. */
  noteChanges(): void {
    const before = this.errDisabled;
    this.errDisabled = this.cables.filter(({ isErrDisabled }) => isErrDisabled);
    for (const cable of this.errDisabled) if (!before.includes(cable)) this.unreported.add(cable);
    // The orchestrator need not hear of a cable that was reset by losing carrier, since it took the carrier away.
    const recovered = before.filter(({ isErrDisabled, hasCarrier }) => !isErrDisabled && hasCarrier);
    if (recovered.length > 0) this.outbox.errDisable({ ends: endsOf(recovered), isErrDisabled: false });
  }

  /** Makes the next report repeat every err-disabled cable, for an orchestrator that has just taken over. */
  repeatAll(): void {
    for (const cable of this.errDisabled) this.unreported.add(cable);
  }

  /** Reports the cables that are newly err-disabled, and repeats those of any port that the events show as blocked. */
  report(events: readonly NodeEvent[]): void {
    if (this.errDisabled.length === 0) return;
    const blockedPorts = new Set(
      events.flatMap((event) => (event.type === 'port' && event.blockedBy ? event.port : [])),
    );
    const due = this.errDisabled.filter((cable) => this.unreported.has(cable) || blockedPorts.has(cable.port));
    this.unreported.clear();
    if (due.length > 0) this.outbox.errDisable({ ends: endsOf(due), isErrDisabled: true });
  }
}

function endsOf(cables: readonly Cable[]): EndId[] {
  return cables.map(({ end }) => end);
}
