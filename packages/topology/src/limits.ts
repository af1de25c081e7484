/** Stated in docs/lab-file.md. Each is checked before the work that it bounds. */
export const LIMITS = {
  fileBytes: 16 * 2 ** 20,
  labCharacters: 4 * 2 ** 20,
  nesting: 32,
  /** With every alias expanded. */
  values: 500_000,
  /** In lists such as a trunk's, with every range expanded. */
  listedVlans: 25_000_000,
  /** Under a map by VLAN, with every range expanded. Each takes far more memory than one in a list. */
  vlanSettings: 5_000_000,
  nameLength: 100,
  /** Bridges, hubs and externals. */
  nodes: 5000,
  hosts: 30_000,
  links: 50_000,
  portsPerNode: 4095,
  usersPerHost: 1_000_000,
  probes: 30_000,
  actions: 10_000,
  setSteps: 1000,
  /** The lab's VLANs, times its bridges. */
  vlansOnBridges: 5_000_000,
  /** The lab's VLANs, times its trunk ports. */
  vlansOnTrunks: 25_000_000,
} as const;

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}
