// A finding is a warning from reading a switch's configuration. A guess is an assumption that could change which users
// lose service, and `stplab assess` prints it beside its results. This file turns the findings that matter into
// guesses.

import type { Configuration } from '@stplab/switch-config';
import type { Guesses } from './guesses.ts';

/**
 * The findings that affect the outcome of failures. Each row has a pattern that matches the finding, and the text that
 * describes the feature and what the lab does with it.
 */
const FINDINGS: [finding: RegExp, feature: string][] = [
  [
    /a channel across two switches/,
    'vPC or MLAG, which is not modelled, so spanning tree blocks links that really forward',
  ],
  [/runs alone, outside channel/, 'a port channel that does not form with this cabling, so its members run alone'],
  [/Flex Links|REP is not/, 'Flex Links or REP, which are not modelled, so spanning tree runs on those ports'],
  [/UDLD|Bridge Assurance/, 'UDLD or Bridge Assurance, which are not modelled, so a link that fails silently stays up'],
];

/**
 * Adds the guesses that had to be made about one switch. `protocol` is the protocol that the switch runs in the lab.
 */
export function addSwitchGuesses(
  name: string,
  { protocol: configuredProtocol, findings, device }: Configuration,
  protocol: string,
  guesses: Guesses,
): void {
  // A switch with no configuration at all already has a guess that says so.
  if (!configuredProtocol && device !== null) {
    const assumption = `no spanning-tree mode, so ${protocol} is assumed`;
    guesses.add(name, [`sets ${assumption}`, `set ${assumption}`]);
  }
  const messages = findings.messages();
  for (const [finding, feature] of FINDINGS) {
    if (messages.some((message) => finding.test(message))) guesses.add(name, [`has ${feature}`, `have ${feature}`]);
  }
}
