import type { Cable } from './draft.ts';
import type { YamlField } from './yaml-field.ts';

/**
 * CML and netlab both give netem's settings as bare numbers. Each row has the lab file's key for a setting, the unit of
 * the number, and its maximum.
 */
const SETTINGS = [
  ['delay', 'ms', 600_000],
  ['jitter', 'ms', 600_000],
  ['loss', '%', 100],
  ['duplicate', '%', 100],
  ['reorder', '%', 100],
  ['corrupt', '%', 100],
  ['rate', 'kbit', 1e9],
] as const;

type LinkKey = (typeof SETTINGS)[number][0];

/**
 * Returns a link's impairments as a lab file writes them. `toolNames` has the other tool's name for a setting, where it
 * differs from the lab file's key.
 */
export function impairmentKeys(settings: YamlField, toolNames: Partial<Record<LinkKey, string>> = {}): Cable['keys'] {
  const keys: Cable['keys'] = {};
  for (const [key, unit, max] of SETTINGS) {
    const setting = settings.get(toolNames[key] ?? key);
    if (/\d ?[a-z%]+$/i.test(setting.text ?? '')) keys[key] = setting.text;
    else if (setting.number(0, max)) keys[key] = `${setting.number(0, max)}${unit}`;
  }
  return keys;
}
