import { defineFault, NO_KEYS } from '../fault.ts';

/** Both ends of the link lose carrier, as when a cable is pulled out. */
export const cut = defineFault({
  name: 'cut',
  target: 'link',
  ...NO_KEYS,
  effect: (before) => ({ ...before, cut: true }),
  wording: {
    help: 'cut a link, so that both ends lose carrier',
    examples: ['east core1', 'east:1 --json'],
    button: 'Cut',
  },
  chaos: { cut: { isDefault: true, draw: () => ({}) } },
  failures: { cut: { isDefault: true, variants: [{}], phraseBeforeTarget: 'a cut of', shortName: 'cable cut' } },
});
