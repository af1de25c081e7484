import { defineFault, NO_KEYS } from '../fault.ts';

/** The bridge's process ends at once, as in a power failure. Restoring the bridge starts a new process. */
export const kill = defineFault({
  name: 'kill',
  target: 'bridge',
  ...NO_KEYS,
  effect: () => 'killed' as const,
  wording: { help: 'end a bridge at once; its neighbours lose carrier', examples: ['core1'], button: 'Kill' },
  chaos: { kill: { isDefault: true, draw: () => ({}) } },
  failures: { kill: { isDefault: true, variants: [{}], phraseBeforeTarget: 'the death of', shortName: 'switch dies' } },
});
