import { answerText, failsAssessment, formatMs, longestSeenMs, outageText, pluralize } from '@stplab/measure/model';
import type { JSX } from 'preact';
import type { AssessData } from '../../assess/data.ts';
import { HARM_LABELS, harmOfFault, HARMS, worstHarm } from '../../assess/harm.ts';
import { Warnings } from '../panels/warnings.tsx';
import { HarmIcon } from './harm-sign.tsx';
import { SILENT_FAILURE_TEXT } from './parts.ts';

/** The box at the top of the report: the worst failure, and the caveats that a reader needs before trusting it. */
export function Verdict({ data }: { data: AssessData }): JSX.Element {
  // `guesses` are the assumptions that could change the answer, and `goals` say what each VLAN's users must reach.
  const { faults, planned, network, users, guesses, goals, warnings, error, maxOutageMs } = data;
  const harms = faults.map(harmOfFault);
  const isUnfinished = faults.length < planned;
  const switches = network.devices.filter(({ kind }) => kind === 'switch').length;
  const failingCount = faults.filter((fault) => failsAssessment(fault, maxOutageMs)).length;
  const crashedCount = harms.filter((harm) => harm === 'unknown').length;
  return (
    <section
      class="card summary"
      data-harm={worstHarm(isUnfinished ? [...harms, 'unknown'] : harms)}
      aria-label="Verdict"
    >
      <div>
        <h2>
          {isUnfinished && 'Unfinished: '}
          {headline(data)}
        </h2>
        <p class="answer">{answerText(data)}</p>
        {(isUnfinished || data.interrupted) && (
          <p class="failure">
            The assessment was stopped after {faults.length.toLocaleString('en-US')} of {pluralize(planned, 'failure')}.
            {isUnfinished
              ? ' One that was not tried may be worse.'
              : ' The probes may not have checked the worst of them.'}
          </p>
        )}
        {error && <p class="failure">{error}</p>}
        {crashedCount > 0 && (
          <p class="failure">Nothing is known of {pluralize(crashedCount, 'failure')} whose run crashed.</p>
        )}
        {maxOutageMs !== undefined && (
          <p class={failingCount > 0 ? 'failure' : ''}>
            The limit for an outage is {formatMs(maxOutageMs)}. It is not met in {failingCount} of the{' '}
            {pluralize(faults.length, 'failure')} tried.
          </p>
        )}
        {[...new Set([...guesses, ...(faults[0]?.guesses ?? [])])]
          .filter((guess) => guess !== data.faultyAtRest)
          .map((guess) => (
            <p class="warning">▲ {guess}</p>
          ))}
        <p class="muted">
          {pluralize(switches, 'switch')}, {pluralize(network.cables.length, 'link')} and {pluralize(users, 'user')}{' '}
          were simulated, one failure at a time.{' '}
          {goals.some(({ gateways }) => gateways.length > 0) && 'Users are out while they cannot reach a gateway. '}
          {faults[0]?.action === 'blackhole' && SILENT_FAILURE_TEXT}
        </p>
        <Warnings warnings={warnings} maxExpanded={0} />
      </div>
      <table class="tally" aria-label="Failures by their harm">
        <caption>Of {pluralize(faults.length, 'failure')} tried</caption>
        <tbody>
          {HARMS.map((harm) => {
            const count = harms.filter((each) => each === harm).length;
            return (
              (count > 0 || harm !== 'unknown') && (
                <tr data-harm={harm} class={count === 0 ? 'muted' : ''}>
                  <th scope="row">
                    <HarmIcon harm={harm} /> {HARM_LABELS[harm]}
                  </th>
                  <td class="number">{count.toLocaleString('en-US')}</td>
                  <td>{count > 0 && <span style={{ width: `${(100 * count) / faults.length}%` }} />}</td>
                </tr>
              )
            );
          })}
        </tbody>
      </table>
    </section>
  );
}

function headline({ faults, planned, users, faultyAtRest }: AssessData): string {
  // `faultyAtRest` is set if the network loops, or never settles, even when nothing has failed.
  if (faultyAtRest !== undefined) return 'The network is faulty even with no failure';
  const worst = faults.find(({ outcome }) => outcome !== 'crashed');
  if (!worst) return 'Nothing is known yet';
  const usersText = (affectedUsers: number): string =>
    affectedUsers === users && users > 1
      ? `all ${pluralize(users, 'user')}`
      : `${affectedUsers.toLocaleString('en-US')} of ${pluralize(users, 'user')}`;
  if (worst.outcome === 'loop') return 'One failure can flood the network with a loop that does not end';
  if (worst.usersCutOff > 0) return `One failure can cut off ${usersText(worst.usersCutOff)} until it is repaired`;
  if (worst.outcome === 'not-converged') return 'One failure can keep the network from settling';
  const outageMs = longestSeenMs(worst);
  if (outageMs) {
    return `One failure can put ${usersText(worst.users)} out for ${outageMs < 1 ? '' : 'up to '}${outageText(outageMs)}`;
  }
  const isComplete = faults.length === planned && faults.every(({ outcome }) => outcome !== 'crashed');
  return isComplete ? 'No failure that was tried puts users out' : 'Some failures could not be assessed';
}
