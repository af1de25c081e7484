import { bridgeIdMac } from '@stplab/wire';
import { color, escapeControls } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';
import { physicalPortsOf } from './physical-ports.ts';
import type { View } from './view.ts';

/** Shows one row for each physical port in each tree that it belongs to. A port that is in no tree gets one row. */
export const portsView: View = ({ conditions: { lab }, nodes, bridges }) => {
  const namesByMac = new Map(lab.bridges.map(({ name, config }) => [config.mac, name]));
  const ports = lab.bridges.flatMap(({ name, config }) => {
    const snapshot = nodes.get(name);
    if (!snapshot) return [];
    return physicalPortsOf(lab, snapshot).map(({ near, far, status }) => {
      const label = config.ports.find(({ number }) => number === near.port)?.label ?? near.label;
      const trees = Object.entries(snapshot.bridge?.trees ?? {}).flatMap(([tree, { ports: members }]) => {
        const port = members[near.port];
        if (!port) return [];
        const { role, state, blockedBy, cost, portId, designatedBridgeId } = port;
        const designatedBridge = namesByMac.get(bridgeIdMac(designatedBridgeId)) ?? null;
        const id = portId.toString(16).padStart(4, '0');
        return { tree: Number(tree), role, state, blockedBy, cost, portId: id, designatedBridge, designatedBridgeId };
      });
      const type = bridges[name]?.linkTypes[label] ?? null;
      return { bridge: name, port: near.label, to: far.text, carrier: status.up, type, trees };
    });
  });

  // The Tree column is left out if the only tree is the common one, number 0.
  const firstColumn = ports.some(({ trees }) => trees.some(({ tree }) => tree !== 0)) ? 0 : 1;
  const rows = ports.flatMap(({ bridge, port, to, carrier, type, trees }) => {
    const portCells = [escapeControls(`${bridge}:${port}`), escapeControls(to), carrier ? 'up' : color.red('down')];
    if (trees.length === 0) return [portCells];
    return trees.map(({ tree, role, state, blockedBy, cost, portId, designatedBridge, designatedBridgeId }, index) => {
      const paint = state === 'forwarding' ? color.green : role === 'disabled' ? color.dim : color.yellow;
      const designated = role === 'disabled' ? '-' : escapeControls(designatedBridge ?? designatedBridgeId);
      const statusCells = [
        role,
        paint(blockedBy ? `${state} (${blockedBy})` : state),
        String(cost),
        portId,
        designated,
      ];
      return [
        ...(index === 0 ? portCells : ['', '', '']),
        ...[String(tree), ...statusCells].slice(firstColumn),
        type ?? '',
      ];
    });
  });
  const headings = ['>Tree', 'Role', 'State', '>Cost', 'Id', 'Designated', 'Type'].slice(firstColumn);
  return { data: { ports }, text: table(['Port', 'To', 'Carrier', ...headings], rows) };
};
