import { basename } from 'node:path';
import { LabError, listed, readLog, readYaml } from '@stplab/topology';
import { cml } from './cml.ts';
import { containerlab } from './containerlab/containerlab.ts';
import type { Draft } from './draft.ts';
import type { Environment } from './environment.ts';
import { TOPOLOGY_FILE } from './files.ts';
import { readFolder } from './folder/folder.ts';
import type { Importer } from './importer.ts';
import { netlab } from './netlab/netlab.ts';
import { unreadKeyNotes } from './unread-keys.ts';
import { YamlField } from './yaml-field.ts';

/** The first importer that recognises a file reads it. */
const IMPORTERS: Importer[] = [cml, containerlab, netlab];

/** Reads a network from one file: another tool's topology, or a terminal log. */
export function readTopology(path: string, environment: Environment): Draft {
  const encodingWarnings: string[] = [];
  const text = readLog(path, (warning) => encodingWarnings.push(warning));
  if (text.trim() === '') throw new LabError('the file is empty', { file: path });
  // One terminal log can hold both a switch's configuration and its CDP neighbours.
  const isNamedAsTopology = TOPOLOGY_FILE.test(path) || /\.gotmpl$/i.test(path);
  const draftFromLog = isNamedAsTopology ? null : readFolder(basename(path), [{ path, text }]);
  const draft = draftFromLog ?? runImporter(text, path, environment);
  for (const warning of encodingWarnings) draft.assumed.add(warning);
  return draft;
}

function runImporter(text: string, path: string, environment: Environment): Draft {
  const parsed = parseYaml(text, path);
  const importer =
    (parsed instanceof YamlField ? IMPORTERS.find((one) => one.recognises(parsed)) : undefined) ??
    IMPORTERS.find((one) => one.recognisesText?.(text));
  if (!importer) throw unrecognisedError(parsed, path);
  const parseText = (rewrittenText: string): YamlField => {
    const result = rewrittenText === text ? parsed : parseYaml(rewrittenText, path);
    if (result instanceof LabError) throw result;
    return result;
  };
  const { draft, file } = importer.read({ path, text, environment, parseText });
  for (const note of unreadKeyNotes(file)) draft.leftOut.add(note);
  return draft;
}

/** Returns a syntax error instead of throwing it, since the text may become valid once its variables are expanded. */
function parseYaml(text: string, path: string): YamlField | LabError {
  try {
    return new YamlField(readYaml(text, path), path);
  } catch (error) {
    if (!(error instanceof LabError)) throw error;
    // The parser's message may quote the text, which may hold a password.
    return new LabError(error.reason.replace(/"[^"]{12,}"|: .*/g, ' …'), error.place);
  }
}

function unrecognisedError(parsed: YamlField | LabError, path: string): LabError {
  if (parsed instanceof LabError && TOPOLOGY_FILE.test(path)) return parsed;
  if (parsed instanceof YamlField && parsed.get('bridges').present) {
    return new LabError('this is already a lab file, so it needs no import; run it', { file: path });
  }
  const tools = listed(
    IMPORTERS.map(({ tool }) => tool),
    'or',
  );
  return new LabError(
    `this is not a topology file of ${tools}; give configurations together with a cabling list or the output of "show cdp neighbors"`,
    { file: path },
  );
}
