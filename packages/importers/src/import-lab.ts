import { basename, dirname, parse, resolve } from 'node:path';
import { ConfigurationError } from '@stplab/switch-config';
import { formatDocument, type Lab, LabError, printable, readLog } from '@stplab/topology';
import { assemble, type ImportOptions } from './assemble.ts';
import type { Draft } from './draft.ts';
import { Environment } from './environment.ts';
import { filesIn, isFolder, TOPOLOGY_FILE } from './files.ts';
import { readFolder, type TextFile } from './folder/folder.ts';
import { readTopology } from './read-topology.ts';
import { checkLimit, type SizeLimits } from './size-limits.ts';

export interface Imported {
  /** The text of a self-contained lab file, with the notes as comments. It is formatted when it is first read. */
  readonly text: string;
  /** The lab that `text` describes. */
  lab: Lab;
  /** Notes on what the source does not say, and had to be assumed. */
  assumed: string[];
  /** Notes on what the source says, but the lab leaves out or changes. */
  leftOut: string[];
  /**
   * The assumptions that could change which users lose service or for how long, as whole sentences. The assumption that
   * MAC addresses rise in the order of the bridges is listed only in `assumed`.
   */
  guesses: string[];
}

/** Makes a lab from one topology file, or from configurations and their cabling. Each path is a file or a folder. */
export function importLab(paths: string[], options: ImportOptions = {}): Imported {
  const environment = new Environment(options.env ?? process.env);
  try {
    return finishImport(draftOf(paths, options.limits ?? {}, environment), options, environment);
  } catch (error) {
    if (!(error instanceof ConfigurationError || error instanceof LabError)) throw error;
    const message = environment.hideValues(error.message);
    throw error instanceof LabError && message === error.message ? error : new LabError(message);
  }
}

function draftOf(paths: string[], limits: SizeLimits, environment: Environment): Draft {
  const [first = '.'] = paths;
  if (paths.length === 1 && !isFolder(first)) return readTopology(first, environment);

  const unusableFileReasons = new Map<string, string>();
  const encodingWarnings: string[] = [];
  const topologies: string[] = [];
  const files: TextFile[] = [];
  for (const path of paths) {
    const inFolder = isFolder(path);
    for (const file of inFolder ? filesIn(path) : [path]) {
      if (TOPOLOGY_FILE.test(file)) {
        topologies.push(file);
        continue;
      }
      try {
        const text = readLog(file, (message) => encodingWarnings.push(message));
        if (text.trim() === '') unusableFileReasons.set(file, 'the file is empty');
        else files.push({ path: file, text });
      } catch (error) {
        if (!inFolder || !(error instanceof LabError)) throw error;
        unusableFileReasons.set(file, error.reason);
      }
    }
  }
  const draft = readFolder(basename(resolve(isFolder(first) ? first : dirname(first))), files, limits);
  if (draft) {
    for (const [file, reason] of unusableFileReasons) {
      if (lacksConfiguration(draft, parse(file).name)) throw new LabError(reason, { file });
      draft.leftOut.add(`${basename(file)}: ${reason}`);
    }
    for (const file of topologies) draft.leftOut.add(`${basename(file)}; import it by itself`);
    for (const warning of encodingWarnings) draft.assumed.add(warning);
    return draft;
  }
  const [topology, secondTopology] = topologies;
  if (topology && !secondTopology) return readTopology(topology, environment);
  throw new LabError(
    secondTopology
      ? `there are ${topologies.length} topology files here; import one at a time`
      : 'found no cabling: give the configurations with a list of lines such as "sw1:Gi0/1 sw2:Gi0/2", or with the output of "show cdp neighbors"',
    { file: paths.length === 1 ? first : undefined },
  );
}

/**
 * Whether the named node was imported as a host although its ports have names like a switch's, such as `Gi0/1`. That
 * happens when the backup of its configuration is empty or unreadable.
 */
function lacksConfiguration({ cables, devices }: Draft, name: string): boolean {
  return cables
    .flatMap(({ ends }) => ends)
    .some(
      ({ node, label }) =>
        node.toLowerCase() === name.toLowerCase() && label?.includes('/') && devices.get(node)?.kind === 'host',
    );
}

function finishImport(draft: Draft, options: ImportOptions, environment: Environment): Imported {
  const switches = [...draft.devices.values()].filter(({ kind }) => kind === 'switch' || kind === 'bridge').length;
  if (switches === 0) throw new LabError(`${draft.name} has no switch, so there is no spanning tree to run`);
  checkLimit(options.limits ?? {}, 'switches', switches);
  const { document, lab } = assemble(draft, options);
  // Node names are not hidden in the notes, even if they come from environment variables, since the lab file shows them
  // anyway.
  const nodeNames = [...draft.devices.keys()];
  const redact = (note: string): string => printable(environment.hideValues(note, nodeNames));
  const [assumed, leftOut] = [[...draft.assumed].map(redact), [...draft.leftOut].map(redact)];
  const section = (title: string, notes: string[]): string[] =>
    notes.length > 0 ? [`# ${title}:`, ...notes.map((note) => `# - ${note}`)] : [];
  const comments = [...section('Assumed', assumed), ...section('Left out or changed', leftOut)];
  let text: string | undefined;
  return {
    get text(): string {
      return (text ??= [...comments, formatDocument(document)].join('\n'));
    },
    lab,
    assumed,
    leftOut,
    guesses: draft.guesses.sentences(),
  };
}
