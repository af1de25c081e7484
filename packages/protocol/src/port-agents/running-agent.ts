import { type ChartEvent, Countdown, type Machine, type Runner, runningTimersMs, sharedVariables } from '@stplab/chart';
import type { AgentVariables, FrameVerdict } from './port-agent.ts';
import type { ListedAgent } from './table.ts';

/** The variables that guards can wait on, and that the bridge writes or reads. */
interface CommonVariables {
  settings: unknown;
  up: boolean;
  blocked: boolean;
}

/** The part of an agent's variables that never changes. */
export type AgentConstants = Omit<AgentVariables, keyof CommonVariables | 'allCopies'> & {
  allCopies(): AgentVariables[];
};

/** Holds one factory of shared variables for each agent, since each agent has variables of its own. */
const variableFactories = new Map<ListedAgent, ReturnType<typeof sharedVariables<CommonVariables>>>();

/**
 * One running copy of a port agent, which is a per-port feature such as BPDU guard. It holds the agent's variables, its
 * timers and a state machine for each of its charts.
 */
export class RunningAgent {
  readonly variables: CommonVariables & AgentConstants;
  readonly machines: Machine<ChartEvent>[];
  /** False once the port's configuration has turned the agent off. */
  isConfigured = true;
  private readonly timers: Record<string, Countdown> = {};

  /**
   * Call this inside `runner.run`. `runCharts` makes a change, and then runs the charts until they have nothing more to
   * do.
   */
  constructor(
    readonly definition: ListedAgent,
    settings: unknown,
    constants: AgentConstants,
    runner: Runner,
    private readonly runCharts: (change: () => void) => void,
  ) {
    const ownVariables = definition.variables(() => runner.countdown());
    for (const [name, value] of Object.entries(ownVariables)) if (value instanceof Countdown) this.timers[name] = value;
    const share = variableFactories.get(definition) ?? sharedVariables<CommonVariables>();
    variableFactories.set(definition, share);
    this.variables = share({ ...ownVariables, settings, up: false, blocked: false }, constants);
    this.machines = definition.charts.map((chart) => runner.start<AgentVariables, ChartEvent>(chart, this.variables));
  }

  get isBlocking(): boolean {
    return this.variables.blocked && this.variables.up;
  }

  get isErrDisabling(): boolean {
    return this.isBlocking && this.definition.blocking === 'err-disable';
  }

  receive(frame: Uint8Array): FrameVerdict {
    return this.definition.receive(this.variables, frame, this.raise);
  }

  /** Whether this agent keeps another agent from using a cable that they share. */
  hidesCableFrom(other: RunningAgent): boolean {
    if (other === this || !this.isBlocking) return false;
    return this.isErrDisabling || (this.definition.scope === 'cable' && other.definition.scope === 'port');
  }

  timersMs(): Record<string, number> {
    return runningTimersMs(this.timers);
  }

  stop(): void {
    for (const machine of this.machines) machine.stop();
    for (const timer of Object.values(this.timers)) timer.stop();
  }

  private readonly raise = (event: ChartEvent): void =>
    this.runCharts(() => this.machines.forEach((machine) => machine.send(event)));
}
