import {
  CONTROL_PORT,
  type DeployedLab,
  type DockerEngine,
  HELPER_FILE,
  inspectContainer,
  Label,
  labFilters,
  LOOPBACK,
  PortForwarder,
  VIEW_PORT,
} from '@stplab/containers';
import type { ControllerAddress } from './client.ts';

/**
 * Returns the address at which this machine can reach the controller of a Compose lab or a Swarm stack. If the
 * controller cannot be reached, it returns words for the lab's state instead, such as `starting`.
 */
export async function controllerAddress(engine: DockerEngine, lab: DeployedLab): Promise<ControllerAddress | string> {
  const filters = [...labFilters(lab), `--filter=label=${Label.role}=controller`, '--filter=status=running'];
  const [container] = await engine.lines(['container', 'ls', '--quiet', ...filters]);
  if (!container) return 'without its controller';
  const [state, secret] = await Promise.all([
    inspectContainer(engine, container),
    // Anyone who may use the engine can read the secret in this way, and so may command the lab.
    engine.run(['exec', '--', container, 'node', HELPER_FILE, 'secret']).catch(() => null),
  ]);
  if (!state || secret === null) return 'starting';
  const ports = new PortForwarder(engine);
  const { port } = await ports.open(state, CONTROL_PORT);
  const view = { port: VIEW_PORT, open: (wantedPort: number) => ports.open(state, VIEW_PORT, wantedPort) };
  return { host: LOOPBACK, port, secret, view };
}
