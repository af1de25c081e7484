import type { Configuration } from '@stplab/switch-config';
import type { Guesses } from './guesses.ts';

/** The findings that bear on failures, each with what the switch has and what becomes of it. */
const FINDINGS: [finding: RegExp, feature: string][] = [
  [
    /a channel across two switches/,
    'vPC or MLAG, which is not modelled, so spanning tree blocks links that really forward',
  ],
  [/runs alone, outside channel/, 'a port channel that does not form with this cabling, so its members run alone'],
  [/Flex Links|REP is not/, 'Flex Links or REP, which are not modelled, so spanning tree runs on those ports'],
  [/UDLD|Bridge Assurance/, 'UDLD or Bridge Assurance, which are not modelled, so a link that fails silently stays up'],
];

/** Adds what had to be assumed of one switch. `protocol` is the one that it runs in the lab. */
export function guessOfSwitch(
  name: string,
  { protocol: configured, findings, device }: Configuration,
  protocol: string,
  guesses: Guesses,
): void {
  // A switch with no configuration at all has a guess of its own.
  if (!configured && device !== null) {
    const assumed = `no spanning-tree mode, so ${protocol} is assumed`;
    guesses.add(name, [`sets ${assumed}`, `set ${assumed}`]);
  }
  const messages = findings.messages();
  for (const [finding, feature] of FINDINGS) {
    if (messages.some((message) => finding.test(message))) guesses.add(name, [`has ${feature}`, `have ${feature}`]);
  }
}
