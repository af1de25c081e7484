/** Stated in docs/lab-file.md. Each is checked before the work that it bounds. */
export const LIMITS = {
  fileBytes: 16 * 2 ** 20,
  labCharacters: 4 * 2 ** 20,
  nesting: 32,
  /** With every alias expanded. */
  values: 500_000,
  /** With every range expanded. */
  listedVlans: 5_000_000,
  nameLength: 100,
  nodes: 5000,
  links: 20_000,
  portsPerNode: 4095,
  usersPerHost: 1_000_000,
  probes: 5000,
  actions: 10_000,
  setSteps: 1000,
  /** The lab's VLANs, times its bridges and their ports. */
  vlanPlaces: 2_000_000,
} as const;

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}
