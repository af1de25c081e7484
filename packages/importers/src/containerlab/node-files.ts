import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { LabError, listed, readLog, readYaml, textWithoutSecrets } from '@stplab/topology';
import type { Draft } from '../draft.ts';
import { firstOf, YamlField } from '../yaml-field.ts';
import type { NodeKind } from './kinds.ts';
import { fillConfigurationTemplate } from './templates.ts';
import type { VariableExpander } from './variables.ts';

export interface TopologyNode {
  name: string;
  kind: YamlField;
  /**
   * The places that the node's settings come from, highest precedence first: the node, its group, its kind and the
   * defaults.
   */
  layers: YamlField[];
}

/** Reads the files that the nodes of one topology refer to. */
export class NodeFiles {
  constructor(
    private readonly topologyPath: string,
    private readonly variables: VariableExpander,
    private readonly draft: Draft,
  ) {}

  /** Replaces containerlab's "magic variables", which stand for the names and folders of the lab and the node. */
  withMagicVariables(text: string, node: string): string {
    const labFolder = `clab-${this.draft.name}`;
    const values = new Map([
      ['__clabNodeName__', node],
      ['__clabLabName__', labFolder],
      ['__clabDir__', labFolder],
      ['__clabNodeDir__', `${labFolder}/${node}`],
    ]);
    return text.replace(/__clab[A-Za-z]+__/g, (name) => values.get(name) ?? name);
  }

  /** Returns the text that containerlab would give the node, and the name by which messages refer to that text. */
  startupConfiguration({ name, layers }: TopologyNode, kind: NodeKind): { text: string; file: string } {
    const setting = firstOf(layers, 'startup-config');
    const inlineName = `${name}'s startup-config`;
    const isSuppressed = firstOf(layers, 'suppress-startup-config').flag;
    if (setting.present && setting.text === undefined) setting.refuse('must be a path, or the configuration itself');
    if (typeof setting.value !== 'string' || !setting.text || isSuppressed) {
      const reason = isSuppressed ? 'suppresses its' : 'has no';
      this.draft.assumed.add(`${name} ${reason} startup-config, so it has its platform's defaults`);
      return { text: '', file: inlineName };
    }
    const value = this.withMagicVariables(setting.value, name);
    const isInline = value.includes('\n');
    if (!isInline && /^[a-z\d]+:\/\//i.test(value)) setting.refuse('is a URL; save the file, and give its path');
    const file = isInline ? inlineName : value.trim();
    const source = isInline ? value : this.read(file);
    const expanded = kind.keepsVariables ? source : this.variables.expand(source, file);
    const { text, unevaluatedLines: lines } = fillConfigurationTemplate(expanded, file, name);
    if (lines.length > 0) {
      const where = `${lines.length > 1 ? 'lines' : 'line'} ${listed(lines, 'and')}`;
      this.draft.leftOut.add(`${file}: the values that a Go template ("{{ … }}") fills in on ${where}`);
    }
    return { text, file };
  }

  /**
   * Reads a switch's `binds`. Returns the port names from cEOS's interface mapping file, by Linux interface name. A bind
   * that replaces the startup configuration gets a note.
   */
  interfaceMapping({ name, layers }: TopologyNode): Map<string, string> {
    const binds = layers.flatMap((layer) => layer.get('binds').texts()).map((bind) => bind.split(':'));
    if (binds.some(([, target = '']) => /startup-config|config\.txt$|^\/(config|mnt\/flash)\/?$/.test(target))) {
      this.draft.leftOut.add(`the configuration that "binds" mounts into ${name}; give it as "startup-config"`);
    }
    const [source] = binds.find(([, target]) => target === '/mnt/flash/EosIntfMapping.json') ?? [];
    if (source === undefined) return new Map();
    const file = this.withMagicVariables(source, name);
    const ports = new YamlField(readMapping(this.read(file), file), file).get('EthernetIntf').entries();
    return new Map(ports.map(([linuxName, port]) => [linuxName, port.required()]));
  }

  private read(file: string): string {
    const path = file.startsWith('~/') ? join(homedir(), file.slice(2)) : resolve(dirname(this.topologyPath), file);
    try {
      return readLog(path, (warning) => this.draft.assumed.add(warning));
    } catch (error) {
      if (!(error instanceof LabError)) throw error;
      // Several words in place of a path may be a configuration on one line, with its passwords.
      const words = file.replaceAll('$', '');
      if (textWithoutSecrets(words) !== words)
        throw new LabError(`${textWithoutSecrets(words)}: ${error.reason}`, { file: this.topologyPath });
      const variable = /\$[A-Za-z_]\w*/.exec(file)?.[0];
      // The path is reported as written. Secret values of environment variables are hidden later by a text search,
      // which would miss a value that `resolve` has rewritten.
      const hint = variable ? `; the environment variable ${variable} has no value` : '';
      throw new LabError(`${file}: ${error.reason}${hint}`, { file: this.topologyPath });
    }
  }
}

function readMapping(text: string, file: string): ReturnType<typeof readYaml> {
  try {
    return readYaml(text, file);
  } catch (error) {
    // The parser's own message may quote the file, which could be any file at all.
    throw error instanceof LabError ? new LabError('this interface mapping is not valid JSON', error.place) : error;
  }
}
