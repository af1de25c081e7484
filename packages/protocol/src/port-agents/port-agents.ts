import { Runner, type Timers } from '@stplab/chart';
import type { Clock } from '@stplab/clock';
import type { BridgeConfig, PortConfig } from '../config.ts';
import type { PortInspection } from '../status.ts';
import type { FrameVerdict } from './port-agent.ts';
import { type AgentConstants, RunningAgent } from './running-agent.ts';
import { type AgentBlockedBy, agentsOn, describeBlock, type ListedAgent } from './table.ts';

// A port agent is a per-port feature, such as BPDU guard, that sits between a cable and its bridge port. It sees the
// frames that arrive, and can take the cable out of use.

/** One cable of a bridge port, with the agents on it and what they have decided. */
export class Cable {
  hasCarrier = false;
  /** Names the agent that has taken the cable out of use, if one has. */
  blockedBy: AgentBlockedBy | null = null;
  isErrDisabled = false;
  /** The agents whose scope is one cable come first, since they are nearer the wire. */
  agents: RunningAgent[] = [];
  /** The agents that are shown the frames that arrive, which leaves out any agent that cannot use the cable now. */
  listeners: RunningAgent[] = [];

  /** `end` identifies the link end, and `port` is the number of its bridge port. */
  constructor(
    readonly end: number,
    readonly port: number,
  ) {}

  get isUsable(): boolean {
    return this.hasCarrier && this.blockedBy === null;
  }

  /** Shows a frame to each agent in turn, until one of them does not pass it. */
  showToAgents(frame: Uint8Array): FrameVerdict {
    for (const agent of this.listeners) {
      const verdict = agent.receive(frame);
      if (verdict !== 'pass') return verdict;
    }
    return 'pass';
  }
}

/** What the port agents need from their bridge. */
export interface AgentEnvironment {
  readonly clock: Clock;
  send(cable: Cable, frame: Uint8Array): void;
  acceptsBpdu(port: number, frame: Uint8Array): boolean;
  /**
   * Calls `work`, which handles a frame or a timer, and then updates the bridge for any cables that the agents blocked
   * or freed meanwhile.
   */
  runAndUpdateBridge(work: () => void): void;
}

/** One running copy of an agent, with the cables that it works on. */
interface Placement {
  agent: RunningAgent;
  cables: Cable[];
  isShutDown: boolean;
}

/** Runs all the port agents of one bridge, and writes their decisions into its cables. */
export class PortAgents {
  private readonly runner: Runner;
  private placements: Placement[] = [];

  constructor(
    private readonly cablesByPort: ReadonlyMap<number, readonly Cable[]>,
    private readonly environment: AgentEnvironment,
  ) {
    const { clock } = environment;
    const updatingClock: Clock = {
      resolutionMs: clock.resolutionMs,
      now: () => clock.now(),
      at: (deadlineMs, callback) => clock.at(deadlineMs, () => environment.runAndUpdateBridge(callback)),
    };
    this.runner = new Runner(updatingClock, () => this.applyDecisions());
  }

  /** Starts, updates and stops agents to match the configuration. */
  configure({ mac, ports }: BridgeConfig): void {
    this.runner.run(() => {
      for (const port of ports) this.configurePort(mac, port);
      this.updateUpVariables();
    });
  }

  /** Call this after changing `hasCarrier` on any cable. */
  carrierChanged(): void {
    if (this.placements.length > 0) this.runner.run(() => this.updateUpVariables());
  }

  timers(): Timers[] {
    return this.placements.length > 0 ? [this.runner.timers] : [];
  }

  /** Adds a port's agents to what the spanning tree says about it. A channel shows the states of all its members. */
  inspect(port: number, inspection: PortInspection): PortInspection {
    const cables = this.cablesByPort.get(port) ?? [];
    const agents = [...new Set(cables.flatMap((cable) => cable.agents))];
    const charts = { ...inspection.charts };
    const timersMs = { ...inspection.timersMs };
    for (const agent of agents) {
      for (const { chartId, states } of agent.machines) {
        charts[chartId] = [...new Set([...(charts[chartId] ?? []), ...states])];
      }
      for (const [name, leftMs] of Object.entries(agent.timersMs())) {
        timersMs[name] = Math.min(leftMs, timersMs[name] ?? Infinity);
      }
    }
    const blockedBy = portBlockedBy(cables);
    const blocker = agents.find(({ definition }) => definition.blockedBy === blockedBy);
    const reason = blocker ? { text: describeBlock(blocker.definition) } : inspection.reason;
    return { ...inspection, charts, timersMs, reason };
  }

  stop(): void {
    this.runner.stop();
  }

  private configurePort(bridgeMac: number, port: PortConfig): void {
    const cables = this.cablesByPort.get(port.number) ?? [];
    const configuredAgents = agentsOn(port);
    const portPlacements = this.placements.filter((placement) => placement.cables[0]?.port === port.number);
    for (const placement of portPlacements) {
      const { agent } = placement;
      placement.isShutDown = port.shutdown;
      agent.isConfigured = configuredAgents.includes(agent.definition);
      if (agent.isConfigured) agent.variables.settings = port[agent.definition.field];
    }
    for (const definition of configuredAgents) {
      if (portPlacements.some(({ agent }) => agent.definition === definition)) continue;
      const groups = definition.scope === 'port' ? [[...cables]] : cables.map((cable) => [cable]);
      groups.forEach((group, member) => this.start(definition, bridgeMac, port, group, member));
    }
  }

  private start(definition: ListedAgent, bridgeMac: number, port: PortConfig, cables: Cable[], member: number): void {
    const { environment, runner } = this;
    const { number, label, mac } = port;
    const constants: AgentConstants = {
      bridgeMac,
      port: { number, label, mac },
      member,
      send(frame) {
        const cable = cables.find(({ isUsable }) => isUsable) ?? cables.find(({ hasCarrier }) => hasCarrier);
        if (cable && !cable.isErrDisabled) environment.send(cable, frame);
      },
      acceptsBpdu: (frame) => environment.acceptsBpdu(number, frame),
      allCopies: () => this.placements.flatMap(({ agent }) => (agent.definition === definition ? agent.variables : [])),
    };
    const runCharts = (change: () => void): void => environment.runAndUpdateBridge(() => runner.run(change));
    const agent = new RunningAgent(definition, port[definition.field], constants, runner, runCharts);
    this.placements.push({ agent, cables, isShutDown: port.shutdown });
    for (const cable of cables) {
      cable.agents = definition.scope === 'cable' ? [agent, ...cable.agents] : [...cable.agents, agent];
    }
  }

  private updateUpVariables(): void {
    const values = this.placements.map(isUp);
    this.placements.forEach(({ agent }, index) => (agent.variables.up = values[index] ?? false));
  }

  /**
   * Copies the agents' decisions into the cables. It runs whenever the agents' state machines have nothing more to do.
   */
  private applyDecisions(): void {
    const { placements } = this;
    // As on a real switch, turning an agent off does not bring back a port that it has err-disabled.
    const isFinished = ({ agent }: Placement): boolean => !agent.isConfigured && !agent.isErrDisabling;
    for (const { agent, cables } of placements.filter(isFinished)) {
      agent.stop();
      for (const cable of cables) cable.agents = cable.agents.filter((other) => other !== agent);
    }
    this.placements = placements.filter((placement) => !isFinished(placement));
    for (const { cables } of placements) cables.forEach(updateCable);
    // One agent's decision can take a cable away from another agent, or give it back.
    const isStale = this.placements.some((placement) => placement.agent.variables.up !== isUp(placement));
    if (isStale) this.runner.run(() => this.updateUpVariables());
  }
}

/**
 * Returns the `blockedBy` value of the agent that has left a port with no usable cable, or null if there is no such
 * agent.
 */
export function portBlockedBy(cables: readonly Cable[]): AgentBlockedBy | null {
  if (cables.some(({ isUsable }) => isUsable)) return null;
  return cables.find(({ hasCarrier }) => hasCarrier)?.blockedBy ?? null;
}

function isHiddenFrom(agent: RunningAgent, cable: Cable): boolean {
  return cable.agents.some((other) => other.hidesCableFrom(agent));
}

/**
 * Returns the value of the agent's `up` variable. An agent that has err-disabled its cable stays up, because going down
 * is what resets the agent.
 */
function isUp({ agent, cables, isShutDown }: Placement): boolean {
  return (
    !isShutDown && cables.some((cable) => cable.hasCarrier && (agent.isErrDisabling || !isHiddenFrom(agent, cable)))
  );
}

function updateCable(cable: Cable): void {
  const errDisabler = cable.agents.find(({ isErrDisabling }) => isErrDisabling);
  const blocker = errDisabler ?? cable.agents.find(({ isBlocking }) => isBlocking);
  cable.blockedBy = blocker?.definition.blockedBy ?? null;
  cable.isErrDisabled = errDisabler !== undefined;
  cable.listeners = errDisabler
    ? []
    : cable.agents.filter((agent) => agent.variables.up && !isHiddenFrom(agent, cable));
}
