import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { nodeSpec } from '../../packages/orchestrator/src/network/node-spec.ts';
import { ProcessRuntime } from '../../packages/runtime/src/index.ts';
import { defineLab } from '../../packages/topology/src/index.ts';
import { projectPath, scratch } from '../support/command.ts';
import { needCommand } from '../support/requirements.ts';

const host = '127.0.0.1';

test('the "Decode As" step in the docs shows a datagram of a real link as VXLAN and STP', async (context) => {
  for (const command of ['tshark', 'text2pcap']) needCommand(context, command);
  const lab = defineLab({ bridges: { a: { priority: 4096, mac: '02:00:00:00:00:0a' }, b: {} }, links: [['a', 'b']] });
  const runtime = new ProcessRuntime({ lab, seed: 1, replyTimeoutMs: 30_000 });
  // This socket takes the place of bridge b.
  const peer = createSocket('udp4');
  context.onTestFinished(() => runtime.close().then(() => void peer.close()));
  await once(peer.bind(0, host), 'listening');
  const received = once(peer, 'message');
  const bridge = await runtime.launch('a', { report() {}, silent() {}, died() {} });
  await bridge.request('start', nodeSpec(lab, lab.bridges[0], 'none', 1));
  await bridge.request('open', [0]);
  await bridge.request('connect', [{ end: 0, peer: { host, port: peer.address().port } }]);
  await bridge.request('setEnds', { settings: [{ end: 0, carrier: 'up', silent: false, impairments: {} }] });
  const [datagram, sender] = await received;

  // text2pcap adds the IP and UDP headers, with the real ports, so the test needs no right to capture.
  const cwd = scratch(context, { 'dump.txt': `0000 ${datagram.toString('hex').replace(/../g, '$& ')}\n` });
  const run = (command: string, ...args: string[]) => execFileSync(command, args, { cwd, stdio: 'pipe' }).toString();
  run('text2pcap', '-u', `${sender.port},${peer.address().port}`, 'dump.txt', 'link.pcap');
  const fields = ['frame.protocols', 'stp.root.prio', 'stp.root.hw'].flatMap((field) => ['-e', field]);
  const decode = (...args: string[]) => run('tshark', '-r', 'link.pcap', '-T', 'fields', ...fields, ...args).trim();
  const [, decodeAs] = /tshark .* -d (\S+)/.exec(readFileSync(projectPath('docs/live-labs.md'), 'utf8'))!;

  expect(decode()).not.toMatch(/vxlan|stp/);
  expect(decode('-d', decodeAs)).toBe('eth:ethertype:ip:udp:vxlan:eth:llc:stp\t4096\t02:00:00:00:00:0a');
});
