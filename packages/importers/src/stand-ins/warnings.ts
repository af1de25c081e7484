import type { Wording } from '../guesses.ts';

/**
 * The warnings about users and gateways. Each has a singular and a plural form, which follow the names of the devices
 * or ports.
 */
export const WARNINGS = {
  hostOnTrunk: [
    'is on a trunk and has no known address, so it counts as neither user nor gateway; if it is the gateway, give its configuration',
    'are on trunks and have no known address, so they count as neither users nor gateways; if one is a gateway, give its configuration',
  ],
  unknownDevice: [
    'has no configuration, so it is taken for a user, though it may be a switch or a gateway',
    'have no configuration, so they are taken for users, though they may be switches or gateways',
  ],
  unconfiguredRouter: [
    'is a router with no address in a configuration here, so it is not taken for a gateway',
    'are routers with no address in a configuration here, so they are not taken for gateways',
  ],
  unnamedRouterPort: [
    'is a router whose port the cabling does not name, so any of its addresses is taken to be on that cable',
    'are routers whose ports the cabling does not name, so any of their addresses is taken to be on those cables',
  ],
  unreachableSubinterface: [
    'has a subinterface that is not counted as a gateway, since it has no direct trunk that tags its VLAN',
    'have subinterfaces that are not counted as gateways, since they have no direct trunks that tag their VLANs',
  ],
  onlyAddress: [
    'does not say that it routes, but is taken for the gateway where it has the only address of a VLAN',
    'do not say that they route, but each is taken for the gateway where it has the only address of a VLAN',
  ],
  routedPort: [
    'is a routed port that faces a VLAN, and may be its gateway, but that link is left shut down',
    'are routed ports that face VLANs, and may be their gateways, but those links are left shut down',
  ],
  uncabledTrunk: [
    'is a trunk with no cable in the cabling, so whatever is behind it is left out',
    'are trunks with no cable in the cabling, so whatever is behind them is left out',
  ],
  voiceVlan: [
    'has a voice VLAN, whose phones are not counted: a user port counts once, in its access VLAN',
    'have voice VLANs, whose phones are not counted: a user port counts once, in its access VLAN',
  ],
} as const satisfies Record<string, Wording>;
