// The benchmarks set up Open vSwitch and the Linux bridge with the same code as the interworking tests.
export { addCable, addVxlan, VXLAN_OVERHEAD_BYTES } from '../../../test/support/peers/cables.ts';
export { addLinuxBridge } from '../../../test/support/peers/linux-bridge.ts';
export { canMakeNamespaces, Namespace } from '../../../test/support/peers/namespace.ts';
export { OpenVswitch } from '../../../test/support/peers/open-vswitch.ts';
export type { PeerBridgeOptions } from '../../../test/support/peers/peer-bridge.ts';
