import { type AssessedFault, faultText } from '@stplab/measure/model';
import type { JSX } from 'preact';
import { useId, useMemo, useState } from 'preact/hooks';
import type { AssessData } from '../../assess/data.ts';
import { type Harm, HARM_LABELS } from '../../assess/harm.ts';
import { Drawing, FailedSign } from './drawing.tsx';
import { HarmIcon } from './harm-sign.tsx';
import { harmAppearances, kindText, outageAppearances, type Part, partOf } from './parts.ts';

const OUTAGE_HARMS: Harm[] = ['lasting', 'long', 'short', 'brief'];
/**
 * The search box appears if the network has at least this many devices. In a smaller network it is quicker to look at
 * the drawing.
 */
const MIN_DEVICES_FOR_SEARCH = 20;

interface Props {
  data: AssessData;
  chosen: AssessedFault | null;
  onChoose(fault: AssessedFault | null): void;
}

/**
 * The drawing of the network, with its legend. It shows the harm of every failure or, once a fault is chosen, which
 * users lose service.
 */
export function NetworkView({ data, chosen, onChoose }: Props): JSX.Element {
  const [kind, setKind] = useState('');
  const kinds = useMemo(() => [...new Set(data.faults.filter(({ link }) => link !== undefined).map(kindText))], [data]);
  const faults = useMemo(
    () => data.faults.filter((fault) => kind === '' || fault.link === undefined || kindText(fault) === kind),
    [data, kind],
  );
  const appearances = useMemo(
    () => (chosen ? outageAppearances(data, chosen) : harmAppearances(faults, data.faults.length < data.planned)),
    [faults, chosen],
  );
  const choosePart = (part: Part): void => {
    // A router has no failure of its own, so choosing it shows the failure of its cable.
    const router = data.network.devices.findIndex(({ name, kind }) => name === part && kind === 'router');
    const failingPart = data.network.cables.find(({ ends }) => ends.includes(router))?.link ?? part;
    const fault = faults.find((each) => partOf(each) === failingPart);
    if (fault) onChoose(fault);
  };
  const legendHarms: Harm[] = chosen ? OUTAGE_HARMS : [...OUTAGE_HARMS, 'none', 'unknown'];

  return (
    <section class="card network" aria-label="Network">
      <header>
        <div class="toolbar">
          <h2>
            {chosen ? `Who is out after ${faultText(chosen)}` : 'What happens to users if each switch or link fails'}
          </h2>
          {chosen && <button onClick={() => onChoose(null)}>Show all failures</button>}
          {!chosen && kinds.length > 1 && (
            <select aria-label="How links fail" value={kind} onChange={(event) => setKind(event.currentTarget.value)}>
              <option value="">links: worst case</option>
              {kinds.toSorted().map((each) => (
                <option value={each}>links: {each}</option>
              ))}
            </select>
          )}
          {data.network.devices.length >= MIN_DEVICES_FOR_SEARCH && <SearchBox data={data} onFind={choosePart} />}
        </div>
        <ul class="legend" aria-label="Key">
          {chosen && (
            <li>
              <svg class="harm-icon" viewBox="-8 -8 16 16" aria-hidden="true">
                <FailedSign x={0} y={0} />
              </svg>
              what failed
            </li>
          )}
          {legendHarms.map((harm) => (
            <li>
              <HarmIcon harm={harm} />
              {HARM_LABELS[harm]}
            </li>
          ))}
        </ul>
      </header>
      <Drawing data={data} appearances={appearances} onChoose={choosePart} />
      <p class="muted small">
        {chosen
          ? 'A switch is coloured by the longest outage of its own users.'
          : 'The symbol inside a switch shows what its failure does to the users of other switches. Choose a switch or link to see who is out.'}
      </p>
    </section>
  );
}

function SearchBox({ data, onFind }: { data: AssessData; onFind(part: Part): void }): JSX.Element {
  const listId = useId();
  const names = useMemo(() => data.network.devices.map(({ name }) => name), [data]);
  const options = useMemo(() => names.map((name) => <option value={name} />), [names]);
  return (
    <>
      <input
        type="search"
        list={listId}
        aria-label="Find a switch"
        placeholder="Find a switch"
        onChange={({ currentTarget: { value } }) => names.includes(value) && onFind(value)}
      />
      <datalist id={listId}>{options}</datalist>
    </>
  );
}
