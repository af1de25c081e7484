import type { Dialect } from '../dialect.ts';
import { type KeyedPort, type KeyedSwitch, readingOfKeys } from '../reading-of-keys.ts';

/** The toy's `socket 3` is `s3` in the lab, and its `bundle 1` is the port channel `Po1`. */
function label(name: string): string {
  return name.replace(/^socket ?/, 's').replace(/^bundle ?/, 'Po');
}

export const toy: Dialect<'toy'> = {
  name: 'toy',
  title: 'ToyOS',
  recognise: (text) => (text.startsWith('# ToyOS') ? 'certain' : 'no'),
  ports: { label, speedBitsPerS: () => 1e8 },
  defaults: {
    keys: { protocol: 'rstp' },
    pathCost: (speedBitsPerS) => Math.ceil(1e9 / speedBitsPerS),
    negotiatesTrunks: false,
    routes: false,
  },

  read(text, findings) {
    const ports = new Map<string, KeyedPort>();
    const result: KeyedSwitch = { keys: {}, ports };
    const set = (name: string, keys: KeyedPort): unknown =>
      ports.set(label(name), { ...ports.get(label(name)), ...keys });
    for (const [index, line] of text.split(/\r?\n/).entries()) {
      const [, name = '', key, value = ''] = /^(?:(\w+ \d+): )?(\w+) = (\S+)$/.exec(line) ?? [];
      if (key === 'name') result.hostname = value;
      else if (key === 'rank' && /^\d$/.test(value)) result.keys.priority = Number(value) * 4096;
      else if (key === 'tagged' && /^\d+(,\d+)*$/.test(value)) set(name, { trunk: value.split(',').map(Number) });
      else if (key === 'bundle' && /^\d$/.test(value))
        set(name, { channel: Number(value), offer: { channelMode: 'active' } });
      else if (!/^(#|$)/.test(line)) findings.add(index + 1, 'this line is not understood, so it is left out');
    }
    return readingOfKeys(result);
  },

  write(setting) {
    if (setting.scope !== 'bridge' || setting.key !== 'priority') return { unsupported: 'ToyOS has no such setting' };
    return [`rank = ${(setting.value ?? 32768) / 4096}`];
  },
};
