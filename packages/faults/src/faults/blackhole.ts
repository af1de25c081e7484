import { SIDES } from '../conditions.ts';
import { defineFault, NO_KEYS } from '../fault.ts';

/**
 * The link drops every frame while both ends keep carrier, as when a media converter fails. Reports call this a silent
 * failure.
 */
export const blackhole = defineFault({
  name: 'blackhole',
  target: 'direction',
  ...NO_KEYS,
  effect: (before) => ({ ...before, silent: true }),
  wording: {
    help: "drop all of a link's frames, while both ends keep carrier",
    examples: ['east core1', 'east:1 --from core1'],
    button: 'Black-hole',
  },
  chaos: {
    blackhole: { isDefault: true, draw: () => ({ from: null }) },
    'one-way': { isDefault: true, draw: (random) => ({ from: random.pick(SIDES) }) },
  },
  failures: {
    blackhole: {
      isDefault: true,
      variants: [{ from: null }],
      phraseBeforeTarget: 'a silent failure of',
      shortName: 'silent failure',
    },
    'one-way': {
      isDefault: false,
      variants: SIDES.map((from) => ({ from })),
      phraseBeforeTarget: 'a one-way failure of',
      shortName: 'one-way failure',
    },
  },
});
