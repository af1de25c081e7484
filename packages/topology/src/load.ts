import { dirname, parse as parsePath, resolve } from 'node:path';
import type { LabDocument } from './document.ts';
import type { Lab } from './lab.ts';
import { LabError, type Path, type Place, withPlace } from './lab-error.ts';
import { resolveLab } from './resolve/lab.ts';
import { labSchema } from './schema/lab.ts';
import { checkSize } from './schema/size.ts';
import { parse } from './schema/structures.ts';
import { title } from './schema/values.ts';
import { normalized } from './spelling.ts';
import { readText } from './text/read-text.ts';
import { YamlSource } from './text/read-yaml.ts';

/** These top-level keys show that a file is from Cisco Modeling Labs, containerlab or netlab. */
const OTHER_TOOLS_KEYS = ['nodes', 'topology', 'groups'];

export function loadLab(path: string): Lab {
  const warnings: string[] = [];
  const text = readText(path, (message) => warnings.push(message));
  const lab = parseLab(text, { file: path });
  return { ...lab, warnings: [...warnings, ...lab.warnings] };
}

/**
 * Loads a lab from YAML or JSON text. `file` is named in messages and gives the lab its default name, and `config:`
 * paths are relative to it.
 */
export function parseLab(text: string, { file }: { file?: string } = {}): Lab {
  const source = new YamlSource(text, file);
  if (!(source.value instanceof Map)) {
    const reason = source.value === null ? 'the file is empty' : 'this is not a lab file';
    const hint = source.value === null ? '' : ', and "stplab import" makes one from switch configurations';
    throw new LabError(`${reason}: a lab is a map with at least the key "bridges"${hint}`, { file, line: 1 });
  }
  const keys = new Set([...source.value.keys()].map(normalized));
  if (!keys.has('bridges') && OTHER_TOOLS_KEYS.some((key) => keys.has(key))) {
    const reason = `this has no "bridges", and looks like another tool's topology; "stplab import" makes a lab of it`;
    throw new LabError(reason, { file, line: 1 });
  }
  return build(source.value, file, (path) => {
    const direct = source.locate(path);
    // A bridge's key may have come from the defaults.
    const inherited =
      direct.hasWholePath || path[0] !== 'bridges' || path.length < 3
        ? direct
        : source.locate(['defaults', ...path.slice(2)]);
    return { file, line: (inherited.hasWholePath ? inherited : direct).line, path };
  });
}

/** Loads a lab from an object. `config:` paths are relative to the working directory. */
export function defineLab(document: LabDocument): Lab {
  return build(document, undefined, (path) => ({ path }));
}

function build(document: unknown, file: string | undefined, locate: (path: Path) => Place): Lab {
  const warnings: string[] = [];
  try {
    checkSize(document);
    const lab = resolveLab(parse(labSchema, document), {
      folder: resolve(dirname(file ?? '.')),
      defaultName: title.safeParse(parsePath(file ?? '').name).data ?? 'lab',
      warn: (text, path) => warnings.push(path ? withPlace(text, locate(path)) : text),
    });
    return { ...lab, warnings };
  } catch (error) {
    throw error instanceof LabError ? new LabError(error.reason, locate(error.place.path ?? [])) : error;
  }
}
