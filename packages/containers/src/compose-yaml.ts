import { Document, isMap, isScalar, Scalar, visit, type YAMLMap } from 'yaml';
import { CONTROLLER_SERVICE } from './conventions.ts';

/** The top-level key under which the Compose file holds the settings that every node's service shares. */
export const SHARED_KEY = 'x-node';
/** Compose reads YAML 1.1, in which these characters end a line. */
const LINE_BREAKS = /[\u0085\u2028\u2029]/g;

/** Escapes a user's text, so that Compose does not replace a `$NAME` in it with a variable's value. */
export function escapeVariables(text: string): string {
  return text.replaceAll('$', () => '$$');
}

/** Formats a Compose file for people to read. Each node's service merges the shared settings through a YAML alias. */
export function composeYaml(comment: readonly string[], content: object): string {
  const yaml = new Document(content, { aliasDuplicateObjects: false, compat: 'yaml-1.1', merge: true });
  yaml.commentBefore = comment.map((line) => ` ${line}`).join('\n');
  const shared = yaml.get(SHARED_KEY);
  const services = yaml.get('services');
  if (!isMap(shared) || !isMap(services) || !isMap(yaml.contents)) throw new TypeError('this is not a Compose file');
  for (const { key, value } of services.items) {
    if (String(key) === CONTROLLER_SERVICE || !isMap(value)) continue;
    value.items.unshift(yaml.createPair('<<', yaml.createAlias(shared, 'node')));
  }
  [yaml.contents, services].forEach(separateWithBlankLines);
  visit(yaml, {
    Seq: (_key, list) => void (list.flow = list.items.every(isScalar)),
    Scalar(key, scalar) {
      // Compose v1 uses PyYAML, which gives a bare = or << a special type unless it is tagged as a string.
      if (key === 'value' && (scalar.value === '=' || scalar.value === '<<')) scalar.tag = 'tag:yaml.org,2002:str';
      // PyYAML also reads a colon in a flow sequence as the start of a mapping.
      const needsQuotes = typeof scalar.value === 'string' && /^\S*:\S*$/.test(scalar.value);
      if (needsQuotes || String(scalar.value).match(LINE_BREAKS)) scalar.type = Scalar.QUOTE_DOUBLE;
    },
  });
  return yaml
    .toString({ lineWidth: 0, flowCollectionPadding: false, blockQuote: 'literal' })
    .replace(LINE_BREAKS, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function separateWithBlankLines(map: YAMLMap): void {
  for (const { key } of map.items.slice(1)) if (isScalar(key)) key.spaceBefore = true;
}
