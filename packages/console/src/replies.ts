import { isClassic } from '@stplab/node/model';
import { idRange } from '@stplab/switch-config';
import type { CommandArgs } from '@stplab/switch-config/cisco';
import type { BridgeSnapshot } from './backend.ts';
import { stationUpdateRate } from './show/catos.ts';
import { isRoot, shownTrees } from './show/trees.ts';

/**
 * Returns what a switch prints after a configuration command, given the bridge's new state. IOS usually prints nothing.
 */
export function replyTo(args: CommandArgs, snapshot: BridgeSnapshot): string[] {
  const { keys, config } = snapshot.bridge;
  const classicOnlyFeature = (['uplinkfast', 'backbonefast'] as const).find(
    (feature) => args.has(feature) && keys[feature],
  );
  if (classicOnlyFeature && !isClassic(config.protocol)) {
    return [
      `% ${classicOnlyFeature} is set, but works only under stp and pvst, and this bridge runs ${config.protocol}`,
    ];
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
    const { id, priority, configuredTimes } = tree;
    const becameRoot = args.has('set') && !args.has('secondary') && isRoot(tree);
    return [
      `VLAN ${id} bridge priority set to ${priority}.`,
      `VLAN ${id} bridge max aging time set to ${configuredTimes.maxAgeS}.`,
      `VLAN ${id} bridge hello time set to ${configuredTimes.helloS}.`,
      `VLAN ${id} bridge forward delay set to ${configuredTimes.forwardDelayS}.`,
      ...(becameRoot ? [`Switch is now the root switch for active VLAN ${id}.`] : []),
    ];
  });
}
