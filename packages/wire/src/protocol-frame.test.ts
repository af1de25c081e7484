import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test, type TestContext } from 'vitest';
import { needCommand, referencePath } from '../../../test/support/requirements.ts';
import * as wire from './index.ts';

const CAPTURES = {
  '802.1D_spanning_tree.pcap': 14,
  '802.1w_rapid_STP.pcap': 30,
  'MSTP_Intra-Region_BPDUs.pcap': 10,
  'rpvstp-trunk-native-vid5.pcap': 18,
  'spb_bpduv4.pcap': 25,
};

const body: wire.BpduBody = {
  version: 0,
  flags: 0x81,
  rootId: 'ffff.fffffffffffe',
  rootPathCost: 0xffffffff,
  bridgeId: '8001.020000000001',
  portId: 0x8005,
  messageAgeS: 1 + 1 / 256,
  maxAgeS: 20,
  helloTimeS: 2,
  forwardDelayS: 15,
};
const config: wire.ConfigBpdu = { kind: 'config', ...body };
const rst: wire.RstBpdu = { kind: 'rst', ...body, version: 2 };
const mst: wire.MstBpdu = {
  kind: 'mst',
  ...body,
  version: 3,
  configId: { formatSelector: 0, region: 'Zürich', revision: 7, digest: wire.mstDigest([]) },
  internalRootPathCost: 5,
  cistBridgeId: '1000.020000000002',
  remainingHops: 19,
  instances: [],
};
const envelope = { source: 0x020000000105, tag: null };
const tag = { vlan: 10, priority: 7 };
const samples: wire.ProtocolFrame[] = [
  ...[config, rst, mst, { kind: 'tcn', version: 0 } as const].map((bpdu) => ({
    kind: 'ieee' as const,
    ...envelope,
    bpdu,
  })),
  { kind: 'sstp', ...envelope, tag, bpdu: config, originVlan: 10 },
  { kind: 'sstp', ...envelope, tag, bpdu: { kind: 'tcn', version: 0 }, originVlan: null },
  { kind: 'sstp', ...envelope, tag, bpdu: { kind: 'tcn', version: 0 }, originVlan: 10 },
  { kind: 'rlq-request', ...envelope, destination: wire.IEEE_BPDU_ADDRESS, bpdu: config },
  { kind: 'rlq-response', ...envelope, tag, destination: wire.SSTP_ADDRESS, bpdu: config },
];

function tshark(context: TestContext, path: string, filter: string, fields: string[]) {
  needCommand(context, 'tshark');
  const args = ['-r', path, '-Y', filter, '-T', 'fields', ...fields.flatMap((field) => ['-e', field])];
  const lines = execFileSync('tshark', args, { encoding: 'utf8', stdio: 'pipe' }).split('\n').slice(0, -1);
  return lines.map((line) => Object.fromEntries(line.split('\t').map((value, index) => [fields[index], value])));
}

function bpdusOf(path: string) {
  return [...wire.readCapture(readFileSync(path))].filter(({ frame }) => wire.isProtocolFrame(frame));
}

/** Our reading of a frame, under tshark's names and in its notation. */
function asTshark({ number, frame }: wire.CapturedFrame) {
  const decoded = wire.decodeProtocolFrame(frame);
  if (decoded.kind === 'invalid' || decoded.bpdu.kind === 'tcn') throw new Error(`frame ${number} has no body`);
  const { bpdu } = decoded;
  const extension = bpdu.kind === 'mst' ? bpdu : null;
  const records = extension?.instances ?? [];
  const hex = (value: number, digits: number) => `0x${value.toString(16).padStart(digits, '0')}`;
  const address = (id: string) => wire.formatMac(wire.bridgeIdMac(id));
  const fields = {
    'frame.number': number,
    'eth.src': wire.formatMac(decoded.source),
    'vlan.id': decoded.tag?.vlan,
    'vlan.priority': decoded.tag?.priority,
    'stp.version': bpdu.version,
    'stp.flags': [hex(bpdu.flags, 2)],
    'stp.root.prio': wire.bridgeIdPriority(bpdu.rootId) & 0xf000,
    'stp.root.ext': wire.bridgeIdPriority(bpdu.rootId) & 0xfff,
    'stp.root.hw': address(bpdu.rootId),
    'stp.root.cost': bpdu.rootPathCost,
    'stp.bridge.prio': wire.bridgeIdPriority(bpdu.bridgeId) & 0xf000,
    'stp.bridge.ext': wire.bridgeIdPriority(bpdu.bridgeId) & 0xfff,
    'stp.bridge.hw': address(bpdu.bridgeId),
    'stp.port': hex(bpdu.portId, 4),
    'stp.msg_age': bpdu.messageAgeS,
    'stp.max_age': bpdu.maxAgeS,
    'stp.hello': bpdu.helloTimeS,
    'stp.forward': bpdu.forwardDelayS,
    'stp.pvst.origvlan': decoded.kind === 'sstp' ? decoded.originVlan : null,
    'mstp.config_format_selector': extension?.configId.formatSelector,
    'mstp.config_name': extension?.configId.region,
    'mstp.config_revision_level': extension?.configId.revision,
    'mstp.config_digest': extension?.configId.digest,
    'mstp.cist_internal_root_path_cost': extension?.internalRootPathCost,
    'mstp.cist_bridge.prio': extension && wire.bridgeIdPriority(extension.cistBridgeId) & 0xf000,
    'mstp.cist_bridge.hw': extension && address(extension.cistBridgeId),
    'mstp.cist_remaining_hops': extension?.remainingHops,
    'mstp.msti.flags': records.map((record) => hex(record.flags, 2)),
    'mstp.msti.priority': records.map((record) => hex(wire.bridgeIdPriority(record.regionalRootId) >> 12, 2)),
    'mstp.msti.msti_id': records.map((record) => wire.bridgeIdPriority(record.regionalRootId) & 0xfff),
    'mstp.msti.root.hw': records.map((record) => address(record.regionalRootId)),
    'mstp.msti.root_cost': records.map((record) => record.internalRootPathCost),
    'mstp.msti.bridge_priority': records.map((record) => record.bridgePriority / 4096),
    'mstp.msti.port_priority': records.map((record) => record.portPriority / 16),
    'mstp.msti.remaining_hops': records.map((record) => record.remainingHops),
  };
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, String(value ?? '')]));
}

describe('captured BPDUs', () => {
  test('no capture is left out below', (context) => {
    const files = readdirSync(referencePath(context, 'captures')).filter((file) => /\.pcap(ng)?$/.test(file));
    expect(Object.keys(CAPTURES).sort()).toEqual(files.sort());
  });

  test.for(Object.entries(CAPTURES))('%s decodes as tshark decodes it', ([file, count], context) => {
    const path = referencePath(context, `captures/${file}`);
    const ours = bpdusOf(path).map(asTshark);
    expect(ours).toHaveLength(count);
    const theirs = tshark(context, path, 'stp', Object.keys(ours[0]!));
    // tshark lists version 4's auxiliary configuration id, which an MST bridge does not read, after the main one.
    for (const row of theirs) {
      for (const field of Object.keys(row)) if (field.startsWith('mstp.config_')) row[field] = row[field].split(',')[0];
    }
    expect(ours).toEqual(theirs);
  });

  test.for(Object.keys(CAPTURES).slice(0, 4))('%s encodes back to the same bytes', (file, context) => {
    const frames = bpdusOf(referencePath(context, `captures/${file}`)).map(({ frame }) => frame);
    expect(frames.map((frame) => wire.encodeProtocolFrame(wire.decodeProtocolFrame(frame) as any))).toEqual(frames);
  });
});

describe('frames of our own', () => {
  test.for(samples)('an $kind frame with a $bpdu.kind BPDU reads back unchanged', (sample) => {
    expect(wire.decodeProtocolFrame(wire.encodeProtocolFrame(sample))).toEqual(sample);
  });

  test('have the 802.3 lengths that switches send', () => {
    const lengths = samples.slice(0, 7).map((sample) => wire.etherTypeOf(wire.encodeProtocolFrame(sample)));
    expect(lengths).toEqual([38, 39, 105, 7, 50, 12, 50]);
  });

  test('are read by tshark from a pcapng file, with good checksums', (context) => {
    const addresses = { sourceMac: 2, destinationMac: 4, sourceIp: 0x0a000001, destinationIp: 0xc0a80002 };
    const frames = [
      // tshark expects the originating VLAN even in a TCN, where Cisco sends none.
      ...samples.filter((sample) => sample.kind !== 'sstp' || sample.originVlan).map(wire.encodeProtocolFrame),
      wire.encodeArp({ op: 'request', senderMac: 2, senderIp: 0x0a000001, targetMac: 0, targetIp: 0x0a000002 }),
      wire.encodeEcho({ kind: 'request', ...addresses, identifier: 1, sequence: 2, payload: Uint8Array.of(255, 2, 3) }),
    ];
    const folder = mkdtempSync(join(tmpdir(), 'stplab-wire-'));
    context.onTestFinished(() => rmSync(folder, { recursive: true }));
    const path = join(folder, 'own.pcapng');
    const packets = frames.map((frame) => wire.pcapngPacket(1, 1_700_000_000_123.456, frame));
    writeFileSync(path, Buffer.concat([wire.pcapngHeader(['a:1', 'core:22']), ...packets]));

    const filter = '!_ws.malformed && (stp || arp.dst.proto_ipv4 == 10.0.0.2 || icmp.checksum.status == 1)';
    const row = { 'frame.interface_name': 'core:22', 'frame.time_epoch': '1700000000.123456000' };
    expect(tshark(context, path, filter, Object.keys(row))).toEqual(frames.map(() => row));
  });
});

describe('validation', () => {
  const edited = (bpdu: wire.Bpdu, edits: Record<number, number>) => Object.assign(wire.encodeBpdu(bpdu), edits);

  test.for([
    ['a BPDU needs 4 bytes', new Uint8Array(3)],
    ['a Config BPDU needs 35 bytes', wire.encodeBpdu(config).subarray(0, 34)],
    ['an RST BPDU needs 36 bytes', wire.encodeBpdu(rst).subarray(0, 35)],
    ['the protocol id is 1', edited(config, { 1: 1 })],
    ['0x03 is not a BPDU type', edited(config, { 3: 3 })],
    ['needs version 2 or later', edited(rst, { 2: 1 })],
  ] as const)('refuses with "%s"', ([reason, bytes]) => {
    expect(wire.decodeBpdu(bytes)).toEqual({ kind: 'invalid', reason: expect.stringContaining(reason) });
  });

  test.for([
    ['is cut short', wire.encodeBpdu(mst).subarray(0, 101)],
    ['has a version 1 length', edited(mst, { 35: 1 })],
    ['has a version 3 length that is no whole number of records', edited(mst, { 37: 63 })],
    ['promises a record that it lacks', edited(mst, { 37: 80 })],
    ['has 65 records', Uint8Array.from([...edited(mst, { 36: 4, 37: 0x50 }), ...new Uint8Array(65 * 16)])],
  ] as const)('an MST BPDU that %s reads as RST', ([, bytes]) => {
    expect(wire.decodeBpdu(bytes)).toEqual({ ...rst, version: 3 });
  });

  test('padding does not make up for a short BPDU', () => {
    const frame = Object.assign(wire.encodeProtocolFrame(samples[0]!), { 13: 37 });
    expect(wire.decodeProtocolFrame(frame)).toMatchObject({ reason: expect.stringContaining('but this one has 34') });
  });

  test('a frame without padding is accepted', () => {
    expect(wire.decodeProtocolFrame(wire.encodeProtocolFrame(samples[0]!).subarray(0, 52))).toEqual(samples[0]);
  });

  test('any damaged frame is either refused with a reason or read as something that can be encoded', () => {
    const edits = fc.array(fc.tuple(fc.nat(125), fc.nat(255)), { maxLength: 4 });
    const property = fc.property(fc.constantFrom(...samples), edits, fc.nat(200), (sample, changes, length) => {
      const frame = wire.encodeProtocolFrame(sample).slice(0, length);
      for (const [offset, value] of changes) frame[offset] = value;
      const decoded = wire.decodeProtocolFrame(frame);
      if (decoded.kind === 'invalid') expect(decoded.reason).not.toBe('');
      else expect(wire.decodeProtocolFrame(wire.encodeProtocolFrame(decoded)).kind).toBe(decoded.kind);
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
  });
});
