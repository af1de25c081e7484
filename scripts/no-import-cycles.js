// An ESLint rule against import cycles. It counts imports of types too, which the published plugins leave out.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const importsByFile = new Map();

/**
 * Returns the files that a file imports by a relative path. package-layers.js already rules out cycles between
 * packages.
 */
function importsOf(file) {
  if (!importsByFile.has(file)) {
    const { importedFiles } = ts.preProcessFile(existsSync(file) ? readFileSync(file, 'utf8') : '');
    const paths = importedFiles.map(({ fileName }) => fileName).filter((path) => path.startsWith('.'));
    importsByFile.set(
      file,
      paths.map((path) => resolve(dirname(file), path)),
    );
  }
  return importsByFile.get(file);
}

/** Returns the shortest chain of imports from one file to another, or undefined if there is none. */
function chainOfImports(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, chain] of chains) {
    if (file === to) return chain;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

export const noImportCycles = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const { filename } = context;
    // An editor keeps the linter running, so the file may have changed since it was last read.
    importsByFile.delete(filename);
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return;
      const chain = chainOfImports(resolve(dirname(filename), source.value), filename);
      if (!chain) return;
      const names = [filename, ...chain].map((file) => relative(dirname(filename), file));
      context.report({ node: source, message: `This import makes a cycle: ${names.join(' -> ')}.` });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
