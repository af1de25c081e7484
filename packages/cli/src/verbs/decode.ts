import { readFileSync } from 'node:fs';
import type { Command } from '@commander-js/extra-typings';
import { messageOf, UsageError } from '@stplab/errors';
import { BpduFlag, CaptureError } from '@stplab/wire';
import { bpdusOf, type CaptureEntry, type DecodedBpdu } from '../decoded-bpdu.ts';
import { examples, jsonOption } from '../options.ts';
import { escapeControls, print, printJson, printWarning } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';

const HEADINGS = ['>Frame', '>Time', 'Kind', 'Root', '>Cost', 'Bridge', 'Port', '>Age', 'Flags', 'Link'];
const ROLES = ['', 'alternate', 'root', 'designated'];
const FLAGS = {
  proposal: BpduFlag.proposal,
  agreement: BpduFlag.agreement,
  learning: BpduFlag.learning,
  forwarding: BpduFlag.forwarding,
  tc: BpduFlag.topologyChange,
  'tc-ack': BpduFlag.topologyChangeAck,
};

export function addDecode(program: Command): void {
  program
    .command('decode')
    .description('list the BPDUs of a pcap or pcapng file')
    .argument('<capture>', 'a capture of Ethernet frames')
    .addOption(jsonOption)
    .addHelpText('after', examples('decode results/capture.pcapng', 'decode switch.pcap --json'))
    .action((path, { json }) => {
      const found: (CaptureEntry & { bpdu: DecodedBpdu })[] = [];
      const show = (): void => (json ? printJson(found.map(({ bpdu }) => bpdu)) : printTable(found));
      try {
        for (const entry of bpdusOf(readBytes(path))) {
          if ('bpdu' in entry) found.push(entry);
          else printWarning(`frame ${entry.frame} is not a valid BPDU: ${entry.invalid}`);
        }
      } catch (error) {
        if (!(error instanceof CaptureError)) throw error;
        // Print the BPDUs that were read before the damaged part of the file.
        if (found.length > 0) show();
        throw new UsageError(`${path}: ${error.message}`);
      }
      show();
    });
}

function readBytes(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new UsageError(`${path}: cannot be read: ${messageOf(error)}`);
  }
}

function printTable(entries: readonly (CaptureEntry & { bpdu: DecodedBpdu })[]): void {
  const [first] = entries;
  if (!first) return print('The capture contains no BPDUs.');
  const rows = entries.map(({ epochMs, link = '', bpdu }) => {
    const { frame, rootId, rootPathCost, bridgeId, portId, messageAge, mst } = bpdu;
    const fields = [rootId, rootPathCost, mst?.cistBridgeId ?? bridgeId, portId, messageAge].map(
      (field) => `${field ?? ''}`,
    );
    return [
      `${frame}`,
      ((epochMs - first.epochMs) / 1000).toFixed(6),
      kindOf(bpdu),
      ...fields,
      flagsOf(bpdu),
      escapeControls(link),
    ];
  });
  print(table(HEADINGS, rows));
}

function kindOf({ kind, rlq, vlan, mst }: DecodedBpdu): string {
  const region = mst ? ` ${escapeControls(JSON.stringify(mst.region))} +${mst.instances.length}` : '';
  return `${rlq ? `rlq ${rlq}` : kind}${vlan === undefined ? '' : ` vlan ${vlan}`}${region}`;
}

function flagsOf({ kind, flags = 0 }: DecodedBpdu): string {
  const role = kind === 'config' ? '' : ROLES[(flags & BpduFlag.roleMask) >> 2];
  return [role, ...Object.entries(FLAGS).map(([name, bit]) => (flags & bit ? name : ''))].filter(Boolean).join(' ');
}
