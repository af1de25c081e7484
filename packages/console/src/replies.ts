import { isClassic } from '@stplab/node/model';
import { idRange } from '@stplab/switch-config';
import type { CommandArgs } from '@stplab/switch-config/cisco';
import type { BridgeSnapshot } from './bridge-access.ts';
import { stationUpdateRate } from './show/catos.ts';
import { isRoot, shownTrees } from './show/trees.ts';

/**
 * Returns what a switch prints after a configuration command, given the bridge's new state. IOS usually prints nothing.
 */
export function replyTo(args: CommandArgs, snapshot: BridgeSnapshot): string[] {
  const { keys, config } = snapshot.bridge;
  const inactive = (['uplinkfast', 'backbonefast'] as const).find((feature) => args.has(feature) && keys[feature]);
  if (inactive && !isClassic(config.protocol)) {
    return [`% ${inactive} is set, but works only under stp and pvst, and this bridge runs ${config.protocol}`];
  }
  if (!args.has('spantree') || args.has('mst')) return [];
  if (args.has('root') && !args.has('guard')) return rootReply(args, snapshot);
  if (args.has('backbonefast')) return [`Backbonefast ${config.backboneFast ? 'enabled' : 'disabled'} for all VLANs.`];
  if (!args.has('uplinkfast')) return [];
  if (!config.uplinkFast) return ['uplinkfast disabled for bridge.'];
  return [
    `VLANs 1-1005 bridge priority set to ${config.priority}.`,
    'The port cost and portvlancost of all ports set to above 3000.',
    stationUpdateRate(config.uplinkFast.framesPerS),
    'uplinkfast enabled for bridge.',
  ];
}

function rootReply(args: CommandArgs, snapshot: BridgeSnapshot): string[] {
  const trees = shownTrees(snapshot, args.ids('vlans') ?? idRange(1));
  return trees.flatMap((tree) => {
    const { id, priority, configured } = tree;
    const claimed = args.has('set') && !args.has('secondary') && isRoot(tree);
    return [
      `VLAN ${id} bridge priority set to ${priority}.`,
      `VLAN ${id} bridge max aging time set to ${configured.maxAgeS}.`,
      `VLAN ${id} bridge hello time set to ${configured.helloS}.`,
      `VLAN ${id} bridge forward delay set to ${configured.forwardDelayS}.`,
      ...(claimed ? [`Switch is now the root switch for active VLAN ${id}.`] : []),
    ];
  });
}
