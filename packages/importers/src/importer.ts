import type { Draft } from './draft.ts';
import type { Environment } from './environment.ts';
import type { YamlField } from './yaml-field.ts';

/** The topology file that an importer is asked to read. */
export interface TopologySource {
  path: string;
  text: string;
  environment: Environment;
  /** Parses the file's text, which the importer may have rewritten first. */
  parseText(text: string): YamlField;
}

/** Reads the topology files of one other tool. */
export interface Importer {
  tool: string;
  recognises(file: YamlField): boolean;
  /** Recognises a file that is valid YAML only after the tool has expanded it. */
  recognisesText?(text: string): boolean;
  /**
   * Returns the network as `draft`, and the parsed file that it came from. The caller warns the user of every key of
   * `file` that the importer did not read.
   */
  read(source: TopologySource): { draft: Draft; file: YamlField };
}
