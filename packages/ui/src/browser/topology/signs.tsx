import type { JSX } from 'preact';
import type { LinkAppearance, PortAppearance } from '../model/appearance.ts';

const ROLE_LETTERS = { root: 'R', designated: 'D', alternate: 'A', backup: 'B', master: 'M', disabled: '' };

const CIRCLE = 'M-9,0a9,9 0 1 0 18,0a9,9 0 1 0 -18,0';
const SQUARE = 'M-8,-8h16v16h-16z';
const SMALL_CIRCLE = 'M-4,0a4,4 0 1 0 8,0a4,4 0 1 0 -8,0';

/** Each port state has its own shape, so that the drawing can be read without colour. */
const STATE_SHAPES: Record<PortAppearance['state'], string> = {
  forwarding: CIRCLE,
  learning: 'M0,-11L11,0L0,11L-11,0z',
  listening: 'M0,-12L11,8H-11z',
  blocking: SQUARE,
  discarding: SQUARE,
  disabled: `${SMALL_CIRCLE}M-6,6L6,-6`,
  outside: SMALL_CIRCLE,
};

/** The symbol of a port, centred on the origin. Its letter shows the role, and its shape shows the state. */
export function PortSign({ appearance: { role, state, blockedBy } }: { appearance: PortAppearance }): JSX.Element {
  const shown = role === 'disabled' && !blockedBy ? 'disabled' : state;
  // `blockedBy` names a feature, such as root guard, that keeps the port blocked.
  const letter = blockedBy ? '!' : role ? ROLE_LETTERS[role] : '';
  return (
    <g class={`sign ${blockedBy ? 'held' : shown}`}>
      <path d={blockedBy ? SQUARE : STATE_SHAPES[shown]} />
      {letter && <text y={shown === 'listening' ? 1.5 : 0}>{letter}</text>}
    </g>
  );
}

const FAULT_GLYPHS = {
  cut: 'M-4,-4L4,4M-4,4L4,-4',
  blackhole: SMALL_CIRCLE,
  impaired: 'M-5.5,0q2.75,-7 5.5,0t5.5,0',
};

export function FaultSign({ fault }: { fault: NonNullable<LinkAppearance['fault']> }): JSX.Element {
  return (
    <g class={`fault-sign ${fault}`}>
      <circle r="9" />
      <path d={FAULT_GLYPHS[fault]} />
    </g>
  );
}

/** Shows a symbol inside a line of text. Screen readers skip it, because the text says the same thing. */
export function Icon({ children }: { children: JSX.Element }): JSX.Element {
  return (
    <svg class="icon" viewBox="-13 -13 26 26" aria-hidden="true">
      {children}
    </svg>
  );
}

const STATES: [PortAppearance['state'], string][] = [
  ['forwarding', 'forwarding'],
  ['learning', 'learning'],
  ['listening', 'listening'],
  ['blocking', 'blocking or discarding'],
  ['disabled', 'down'],
];

export function Legend(): JSX.Element {
  const entry = (sign: JSX.Element, text: string): JSX.Element => (
    <li>
      <Icon>{sign}</Icon>
      {text}
    </li>
  );
  return (
    <ul class="legend" aria-label="Legend">
      <li>
        <span>
          <b>R</b>oot <b>D</b>esignated <b>A</b>lternate <b>B</b>ackup <b>M</b>aster
        </span>
      </li>
      {STATES.map(([state, text]) => entry(<PortSign appearance={{ role: null, state }} />, text))}
      {entry(
        <PortSign appearance={{ role: null, state: 'blocking', blockedBy: 'root-guard' }} />,
        'blocked by a guard',
      )}
      {entry(<path class="wire active" d="M-13,0H13" />, 'active tree')}
      {entry(<path class="wire blocked" d="M-13,0H13" />, 'blocked')}
      {entry(<FaultSign fault="cut" />, 'cut')}
      {entry(<FaultSign fault="blackhole" />, 'black hole')}
      {entry(<FaultSign fault="impaired" />, 'impaired')}
    </ul>
  );
}
