import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ConfigurationError, readConfiguration } from '../index.ts';

/** The least processor time of a few readings, which other work on the machine hardly changes. */
function readingMs(text: string, times = 3) {
  const once = () => {
    const start = process.cpuUsage();
    readConfiguration(text, 'sw.cfg').findings.messages();
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  };
  return Math.min(...Array.from({ length: times }, once));
}

/** 400 ports and 200 VLANs are a full chassis. */
function chassis(ports: number) {
  const vlans = Array.from(
    { length: ports / 2 },
    (_, id) => `vlan ${id + 2}\n name v${id}\nspanning-tree vlan ${id + 2} priority 4096`,
  );
  const interfaces = Array.from(
    { length: ports },
    (_, index) => `interface GigabitEthernet${Math.floor(index / 48) + 1}/0/${(index % 48) + 1}
 description desk ${index}
 switchport access vlan ${(index % 200) + 2}
 switchport trunk allowed vlan 2-200,300
 storm-control broadcast level 1.00
 spanning-tree portfast network
 spanning-tree bpduguard enable
!`,
  );
  return [...vlans, ...interfaces].join('\n');
}

test('reading time grows linearly up to ten times a full chassis', () => {
  expect(readConfiguration(chassis(4000), 'sw.cfg').ports.size).toBe(4000);
  // Linear growth gives 10, and quadratic growth 100.
  expect(readingMs(chassis(4000)) / readingMs(chassis(400))).toBeLessThan(30);
});

test.each([' ', '1,', '1 , ', '-', '--More', '\b', 'a(', '\x1b[', 'span ', '\r'])(
  'a line of 200,000 times %j does not hang it',
  (unit) => {
    for (const start of ['', 'spanning-tree vlan ', 'interface range Gi0/', 'banner ']) {
      expect(readingMs(`${start}${unit.repeat(200_000)}x`, 1)).toBeLessThan(5000);
    }
  },
);

test('no text crashes it', () => {
  const words =
    'no spanning-tree set clear spantree vlan mst configuration instance interface range Gi0/1 3/1-4 , - 0 1 4094 99999999999 root primary banner ^C template source __proto__ sw# \n \n \n';
  const jumble = fc.array(fc.oneof(fc.constantFrom(...words.split(' ')), fc.string({ unit: 'binary', maxLength: 3 })), {
    size: 'medium',
  });
  const reads = (parts: string[]) => {
    for (const message of readConfiguration(parts.join(' '), 'sw.cfg').findings.messages())
      expect(message).toMatch(/^sw\.cfg:\d+: \P{Cc}+$/u);
  };
  fc.assert(fc.property(jumble, reads), { seed: 1, numRuns: 1000 });
});

test('a configuration past a limit is refused', () => {
  expect(() => readConfiguration(chassis(4100), 'sw.cfg')).toThrow(/^sw\.cfg:\d+: .* more than 4095 interfaces/);
  expect(() => readConfiguration('!'.repeat(2 ** 24 + 1), 'sw.cfg')).toThrow(ConfigurationError);
});

test('a line that is repeated thousands of times makes one short message', () => {
  const messages = readConfiguration('spanning-tree nonsense\n'.repeat(5000), 'sw.cfg').findings.messages();
  expect(messages).toHaveLength(1);
  expect(messages[0].length).toBeLessThan(200);
});
