import { Random, VirtualClock } from '@stplab/clock';
import { PacketSource } from '@stplab/link';
import { encodeProtocolFrame } from '@stplab/wire';
import { describe, expect, test } from 'vitest';
import { bridgeConfig } from '../../../protocol/src/testing/configs.ts';
import { Outbox } from '../outbox.ts';
import { Bridge } from './bridge.ts';

const tcn = { source: 2, tag: null, bpdu: { kind: 'tcn', version: 0 } } as const;
const ieee = encodeProtocolFrame({ kind: 'ieee', ...tcn });
const sstp = encodeProtocolFrame({ kind: 'sstp', ...tcn, originVlan: 1 });
const GUARDED = { edge: true, bpduGuard: true };

/** Starts a bridge whose one port has the given number of cables, and lets it run for 5 s. */
function guardedBridge(protocol, { each = GUARDED as object, cables = 1 } = {}) {
  const clock = new VirtualClock();
  const packets = new PacketSource(new Random(1));
  const seen = { events: [], errDisables: [], sent: [] };
  const outbox = new Outbox(clock, ({ events, errDisables = [] }) => {
    seen.events.push(...events);
    seen.errDisables.push(...errDisables);
  });
  const send = ({ frame }) => seen.sent.push(frame);
  const physicalPorts: any[] = Array.from({ length: cables }, (_, end) => ({
    end,
    port: 1,
    linkEnd: { carrier: 'down', send },
  }));
  const config = (spec = {}) => bridgeConfig([1], { mac: 0x020000000100, protocol, each, ...spec });
  const bridge = new Bridge(config(), { clock, packets, outbox, physicalPorts });
  const setCarrier = (up, ends = physicalPorts.map(({ end }) => end)) => {
    for (const end of ends) physicalPorts[end].linkEnd.carrier = up ? 'up' : 'down';
    bridge.carrierChanged();
  };
  setCarrier(true);
  clock.advance(5000);
  for (const list of Object.values(seen)) list.length = 0;
  const tree = protocol.endsWith('pvst') ? 1 : 0;
  return {
    ...seen,
    bridge,
    clock,
    setCarrier,
    set: (spec) => bridge.configure(config(spec)),
    receive: (frame) => bridge.receive(physicalPorts[0], packets.wrap(frame)),
    inspect: () => bridge.inspect(tree, 1),
    port() {
      const { role, state, blockedBy } = bridge.status().trees[tree].ports[1];
      return blockedBy ? `${role} ${blockedBy}` : `${role} ${state}`;
    },
  };
}

describe.for(['stp', 'rstp', 'mstp', 'pvst', 'rapid-pvst'])('BPDU guard under %s', (protocol) => {
  test.for(['carrier', 'shutdown'])('disables a port until its %s is toggled', (way) => {
    const sw = guardedBridge(protocol);
    sw.receive(ieee);
    sw.clock.advance(400_000);
    sw.set({ priority: 0 });
    sw.clock.advance(100);
    expect(sw.port()).toBe('disabled bpdu-guard');
    expect(sw.events.filter(({ type }) => type === 'port').map(({ cause }) => cause)).toEqual(['guard']);
    expect(sw.sent).toEqual([]);
    expect(sw.errDisables).toEqual([{ ends: [0], isErrDisabled: true }]);
    expect(sw.bridge.status().bpdus[1].received).toBe(1);
    for (const up of [false, true]) {
      if (way === 'carrier') sw.setCarrier(up);
      else sw.set({ each: { ...GUARDED, shutdown: !up } });
    }
    expect(sw.port()).toBe('designated forwarding');
  });

  test('keeps a port err-disabled after it is turned off, and then no longer guards it', () => {
    const sw = guardedBridge(protocol);
    sw.receive(ieee);
    sw.set({ each: { edge: true } });
    expect(sw.port()).toBe('disabled bpdu-guard');
    for (const up of [false, true]) sw.setCarrier(up);
    sw.receive(ieee);
    expect(sw.port()).toBe('designated forwarding');
    expect(sw.inspect().charts).not.toHaveProperty('bpdu-guard');
  });

  test('never sees a BPDU that BPDU filter drops, and ignores a malformed one', () => {
    const filtered = guardedBridge(protocol, { each: { ...GUARDED, bpduFilter: true } });
    const plain = guardedBridge(protocol);
    filtered.receive(ieee);
    plain.receive(ieee.subarray(0, 18));
    expect([filtered.port(), plain.port()]).toEqual(['designated forwarding', 'designated forwarding']);
  });

  test('takes a PVST+ BPDU for a BPDU only if the protocol reads those', () => {
    const sw = guardedBridge(protocol);
    sw.receive(sstp);
    expect(sw.port()).toBe(['stp', 'rstp'].includes(protocol) ? 'designated forwarding' : 'disabled bpdu-guard');
  });
});

test('BPDU guard err-disables every member of a channel, until all of them have lost carrier', () => {
  const sw = guardedBridge('rstp', { cables: 2 });
  sw.receive(ieee);
  expect(sw.bridge.status().errDisabledEnds).toEqual([0, 1]);
  for (const up of [false, true]) sw.setCarrier(up, [0]);
  expect(sw.port()).toBe('disabled bpdu-guard');
  for (const up of [false, true]) sw.setCarrier(up);
  expect([sw.port(), sw.bridge.status().errDisabledEnds]).toEqual(['designated forwarding', []]);
});

test('an err-disabled port shows its chart and its reason, and is reported again to a new orchestrator', () => {
  const sw = guardedBridge('rstp');
  sw.receive(ieee);
  expect(sw.inspect()).toMatchObject({
    charts: { 'bpdu-guard': ['ERR_DISABLED'] },
    reason: { text: 'It was err-disabled by BPDU guard, because a BPDU arrived.' },
  });
  sw.bridge.reportCurrentState();
  sw.clock.advance(100);
  expect(sw.errDisables).toEqual(Array(2).fill({ ends: [0], isErrDisabled: true }));
});
