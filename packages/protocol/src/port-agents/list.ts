// A port agent is a per-port feature that sits between a cable and its bridge port. Each line lists one. The exported
// name is also the agent's field in a port's configuration.
export { bpduGuard } from './bpdu-guard.ts';
