// This is the entry point of every bridge, host and hub process. A command on the control socket tells it which of
// those to be.
import { randomInt } from 'node:crypto';
import { Random, WallClock } from '@stplab/clock';
import { PacketSource, socketTunnels } from '@stplab/link';
import { ControlServer } from './control-server.ts';
import { HealthMonitor } from './health.ts';
import { Node } from './node.ts';
import { OwnProcess } from './own-process.ts';
import { readSecret } from './read-secret.ts';
import { tuneV8 } from './tune-v8.ts';
import { serveWaker, WAKER_FLAG } from './waker.ts';

async function main(): Promise<void> {
  const { STPLAB_LISTEN: host = '127.0.0.1', STPLAB_CONTROL_PORT: port = '0' } = process.env;

  if (process.argv.includes('--tied-to-stdin')) {
    // The pipe closes when the orchestrator ends, however it ends.
    process.stdin.on('close', () => process.exit()).resume();
  }
  // The first process of a container has no default action for this signal.
  process.on('SIGTERM', () => process.exit(143));

  const secret = await readSecret();
  if (process.argv.includes(WAKER_FLAG)) return serveWaker(host, secret);

  const clock = new WallClock();
  const monitor = new HealthMonitor(clock);
  const server = new ControlServer();
  const packets = new PacketSource(new Random(randomInt(2 ** 32)));
  const node = new Node({
    clock,
    packets,
    process: new OwnProcess(clock),
    openTunnel: socketTunnels(host, secret, packets),
    report: (report) => server.report(report),
    health: (udpPorts) => ({ ...monitor.take(udpPorts), reportsDropped: server.takeReportsDropped() }),
  });
  const controlPort = await server.listen(node, { host, port: Number(port) }, secret);
  tuneV8();
  console.log(`control port ${controlPort}`);
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
});
