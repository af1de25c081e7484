import { Document, isMap, isScalar, Scalar, visit, type YAMLMap } from 'yaml';
import { CONTROLLER_SERVICE } from './conventions.ts';

/** The keys that every node's service has. */
export const SHARED_KEY = 'x-node';
/** Compose reads YAML 1.1, where these end a line. */
const LINE_BREAKS = /[\u0085\u2028\u2029]/g;

/** Users' text, in which Compose is to find no variable. */
export function literal(text: string): string {
  return text.replaceAll('$', () => '$$');
}

/** YAML for people to read: the nodes' services merge in their shared keys, and the parts stand apart. */
export function composeYaml(comment: readonly string[], content: object): string {
  const yaml = new Document(content, { aliasDuplicateObjects: false, compat: 'yaml-1.1', merge: true });
  yaml.commentBefore = comment.map((line) => ` ${line}`).join('\n');
  const shared = yaml.get(SHARED_KEY);
  const services = yaml.get('services');
  if (!isMap(shared) || !isMap(services) || !isMap(yaml.contents)) throw new TypeError('this is no Compose file');
  for (const { key, value } of services.items) {
    if (String(key) === CONTROLLER_SERVICE || !isMap(value)) continue;
    value.items.unshift(yaml.createPair('<<', yaml.createAlias(shared, 'node')));
  }
  [yaml.contents, services].forEach(spaceOut);
  visit(yaml, {
    Seq: (_key, list) => void (list.flow = list.items.every(isScalar)),
    Scalar(_key, scalar) {
      // PyYAML takes a colon in a flow sequence for a mapping's.
      const needsQuotes = typeof scalar.value === 'string' && /^\S*:\S*$/.test(scalar.value);
      if (needsQuotes || String(scalar.value).match(LINE_BREAKS)) scalar.type = Scalar.QUOTE_DOUBLE;
    },
  });
  return yaml
    .toString({ lineWidth: 0, flowCollectionPadding: false, blockQuote: 'literal' })
    .replace(LINE_BREAKS, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function spaceOut(map: YAMLMap): void {
  for (const { key } of map.items.slice(1)) if (isScalar(key)) key.spaceBefore = true;
}
