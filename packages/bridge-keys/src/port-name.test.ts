import { expect, test } from 'vitest';
import {
  channelOfLabel,
  comparePorts,
  parsePorts,
  portKey,
  shortPortName,
  sortKeyOfLabel,
  speedOfLabel,
} from './port-name.ts';

test.each([
  [['Gi0/1', 'gig 0/1', 'GigabitEthernet0/1', 'GE0/1', 'gige0/1'], 'Gi0/1', 1e9],
  [['Te1/0/1', 't1/0/1', 'TenGigE1/0/1'], 'Te1/0/1', 1e10],
  [['Tw1/0/1', 'TwoGigabitEthernet1/0/1'], 'Tw1/0/1', 2.5e9],
  [['Twe1/0/1', 'TwentyFiveGigE1/0/1', 'twentyfivegigabitethernet1/0/1'], 'Twe1/0/1', 25e9],
  [['Fif1/0/1', 'FiftyGigE1/0/1', 'FiftyGigabitEthernet1/0/1'], 'Fif1/0/1', 5e10],
  [['e0/1', 'Ethernet0/1'], 'Et0/1', 1e7],
  [['eth1', 'Ethernet1'], 'Et1', undefined],
  [['Po1', 'port-channel 1', 'PortChannel1'], 'Po1', undefined],
])('%j are one port to lab files and to configurations', (spellings, short, speed) => {
  for (const spelling of spellings) {
    expect([portKey(spelling), shortPortName(spelling), speedOfLabel(spelling)]).toEqual([
      portKey(short),
      short,
      speed,
    ]);
  }
});

test('p1 and port1 are not port channels', () => {
  expect(['p1', 'port1', 'port-1', 'po1'].map(channelOfLabel)).toEqual([undefined, undefined, undefined, 1]);
});

test("a name in Junos's style keeps its spelling, and still implies its speed", () => {
  expect([shortPortName('ge-0/0/1'), speedOfLabel('ge-0/0/1')]).toEqual(['ge-0/0/1', 1e9]);
});

test('a lab numbers slower types first, and a switch stack numbers member by member', () => {
  const names = ['Gi2/0/1', 'Te1/0/1', 'Gi1/0/10', 'Gi1/0/2'];
  const inLab = names.toSorted((a, b) => (sortKeyOfLabel(a) < sortKeyOfLabel(b) ? -1 : 1));
  expect(inLab).toEqual(['Gi1/0/2', 'Gi1/0/10', 'Gi2/0/1', 'Te1/0/1']);
  expect(names.toSorted(comparePorts)).toEqual(['Gi1/0/2', 'Gi1/0/10', 'Te1/0/1', 'Gi2/0/1']);
});

test('a range is expanded, and one that runs backwards is refused', () => {
  expect(parsePorts('eth1-2,4')).toEqual(['Et1', 'Et2', 'Et4']);
  expect(parsePorts('Gi0/4-1')).toBeNull();
});
