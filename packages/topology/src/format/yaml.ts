import { Document, isCollection, isMap, isPair, isScalar, isSeq, visit } from 'yaml';
import type { LabDocument } from '../document.ts';

const LINE_WIDTH = 120;
/** A map up to this long is written on one line, in YAML's flow style. A longer one gets a line for each key. */
const MOST_FLOW_CHARACTERS = 90;

/** Writes YAML as a person would, with a line for each node, each link and each key of a step. */
export function formatDocument(document: LabDocument): string {
  // Text such as `no` and `12:20:30` is quoted, since a YAML 1.1 parser would read it as a boolean or a number.
  const yaml = new Document(document, { aliasDuplicateObjects: false, compat: 'yaml-1.1' });
  visit(yaml, {
    Pair(_key, { key }) {
      if (isScalar(key) && typeof key.value === 'string' && /^(0|[1-9]\d{0,8})$/.test(key.value))
        key.value = Number(key.value);
    },
    Scalar(_key, scalar) {
      if (scalar.value === '<<') scalar.type = 'QUOTE_DOUBLE';
    },
    Collection(_key, collection, path) {
      const depth = path.filter(isCollection).length;
      const isPlainList = isSeq(collection) && collection.items.every(isScalar);
      const section = path.find(isPair)?.key;
      const isStep = depth === 2 && isScalar(section) && section.value === 'scenario';
      const isSection = depth === 1 && !(isMap(collection) && isScalar(section) && section.value === 'defaults');
      collection.flow =
        isPlainList ||
        (depth > 0 && !isStep && !isSection && JSON.stringify(collection).length <= MOST_FLOW_CHARACTERS);
    },
  });
  return yaml.toString({ lineWidth: LINE_WIDTH, flowCollectionPadding: false });
}
