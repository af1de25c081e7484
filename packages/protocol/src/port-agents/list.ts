// Each line lists one port agent. The exported name is also the agent's field in a port's configuration.
export { bpduGuard } from './bpdu-guard.ts';
