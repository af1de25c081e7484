import { isClassic } from '@stplab/node/model';
import { idRange } from '@stplab/switch-config';
import type { Given } from '@stplab/switch-config/cisco';
import type { Snapshot } from './bridge-access.ts';
import { stationUpdateRate } from './show/catos.ts';
import { isRoot, shownTrees } from './show/trees.ts';

/** What a switch says after a configuration command, given how it stands afterwards. IOS mostly says nothing. */
export function replyTo(given: Given, snapshot: Snapshot): string[] {
  const { keys, config } = snapshot.bridge;
  const idle = (['uplinkfast', 'backbonefast'] as const).find((feature) => given.has(feature) && keys[feature]);
  if (idle && !isClassic(config.protocol)) {
    return [`% ${idle} is set, but works only under stp and pvst, and this bridge runs ${config.protocol}`];
  }
  if (!given.has('spantree') || given.has('mst')) return [];
  if (given.has('root') && !given.has('guard')) return rootReply(given, snapshot);
  if (given.has('backbonefast')) return [`Backbonefast ${config.backboneFast ? 'enabled' : 'disabled'} for all VLANs.`];
  if (!given.has('uplinkfast')) return [];
  if (!config.uplinkFast) return ['uplinkfast disabled for bridge.'];
  return [
    `VLANs 1-1005 bridge priority set to ${config.priority}.`,
    'The port cost and portvlancost of all ports set to above 3000.',
    stationUpdateRate(config.uplinkFast.framesPerS),
    'uplinkfast enabled for bridge.',
  ];
}

function rootReply(given: Given, snapshot: Snapshot): string[] {
  const trees = shownTrees(snapshot, given.ids('vlans') ?? idRange(1));
  return trees.flatMap((tree) => {
    const { id, priority, configured } = tree;
    const claimed = given.has('set') && !given.has('secondary') && isRoot(tree);
    return [
      `VLAN ${id} bridge priority set to ${priority}.`,
      `VLAN ${id} bridge max aging time set to ${configured.maxAgeS}.`,
      `VLAN ${id} bridge hello time set to ${configured.helloS}.`,
      `VLAN ${id} bridge forward delay set to ${configured.forwardDelayS}.`,
      ...(claimed ? [`Switch is now the root switch for active VLAN ${id}.`] : []),
    ];
  });
}
