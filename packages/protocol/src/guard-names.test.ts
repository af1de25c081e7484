// The diagrams show only a guard's name, so the name must state the whole condition. This test reads each guard's
// source, which unlike a run covers every branch, and also the settings and constants that no machine waits on.
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { CHARTS } from './charts.ts';

/** These properties only lead from one record to another, or work on a list or a timer. */
const NOT_VARIABLES = new Set(
  'port ports tree trees bridge config times bpdu type running pausedValueMs length some every filter'.split(' '),
);
/** These helpers only find a record or adapt a signature. */
const NOT_CONDITIONS = new Set(['cist', 'onRlq']);
const OPERATOR_WORDS = new Set(['or', 'true', 'none']);

const program = ts.createProgram([fileURLToPath(new URL('charts.ts', import.meta.url))], {
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  allowImportingTsExtensions: true,
  noLib: true,
  types: [],
});
const checker = program.getTypeChecker();
const isInProtocol = (node: ts.Node) => node.getSourceFile().fileName.includes('/protocol/src/');

/** Makes `fwdDelayMs` equal to `FwdDelay`, and `holdTimerExpired` to `holdTimer`. */
const spelling = (word: string) => word.replace(/(?<=[a-z])(Ms|S|Expired)$/, '').toLowerCase();
const wordsOf = (text: string): string[] => text.match(/[A-Za-z]\w*(\(\))?/g) ?? [];

function walk(node: ts.Node, visit: (node: ts.Node) => void) {
  visit(node);
  ts.forEachChild(node, (child) => walk(child, visit));
}

function helperNamedBy(node: ts.Identifier): ts.Node | undefined {
  const isShorthand = ts.isShorthandPropertyAssignment(node.parent);
  let symbol = isShorthand ? checker.getShorthandAssignmentValueSymbol(node.parent) : checker.getSymbolAtLocation(node);
  if (symbol && symbol.flags & ts.SymbolFlags.Alias) symbol = checker.getAliasedSymbol(symbol);
  const declaration = symbol?.valueDeclaration;
  if (!declaration || !isInProtocol(declaration)) return undefined;
  return ts.isFunctionDeclaration(declaration) || ts.isVariableDeclaration(declaration) ? declaration : undefined;
}

/** Returns the properties that a guard and its helpers read. It does not look inside the named procedures. */
function variablesRead(guard: ts.Node, procedures: string[]): Set<string> {
  const variables = new Set<string>();
  const bodies = new Set([guard]);
  for (const body of bodies) {
    walk(body, (node) => {
      if (ts.isPropertyAccessExpression(node)) variables.add(node.name.text);
      if (ts.isBindingElement(node)) variables.add((node.propertyName ?? node.name).getText());
      if (!ts.isIdentifier(node) || NOT_CONDITIONS.has(node.text) || procedures.includes(`${node.text}()`)) return;
      const helper = helperNamedBy(node);
      if (helper) bodies.add(helper);
    });
  }
  return new Set([...variables].filter((name) => !NOT_VARIABLES.has(name)));
}

/** Returns the words of a guard's name, and those in backticks in the definitions that the name depends on. */
function wordsStated(name: string, terms: Record<string, string>): string[] {
  const words = new Set(wordsOf(name));
  for (const word of words) for (const each of wordsOf(terms[word]?.match(/`.*?`/g)?.join() ?? '')) words.add(each);
  return [...words];
}

/** Every guard that is passed to `chartOver`. The figures of Port Role Transitions are joined into one chart. */
const guards: { chartId: string; name: string; source: ts.Node }[] = [];
for (const file of program.getSourceFiles().filter(isInProtocol)) {
  walk(file, (node) => {
    if (!ts.isCallExpression(node) || !ts.isCallExpression(node.expression)) return;
    if (node.expression.expression.getText() !== 'chartOver') return;
    const id = /\bid: '(.*?)'/.exec(node.arguments[1].getText())[1];
    const chartId = CHARTS.some((chart) => chart.id === id) ? id : 'port-role-transitions';
    const record = checker.getTypeAtLocation(node.arguments[0]).getProperty('guards');
    for (const { name, declarations } of checker.getTypeOfSymbol(record).getProperties()) {
      guards.push({ chartId, name, source: declarations[0] });
    }
  });
}

describe.for(CHARTS)('the guards of $id', ({ id, terms, transitions }) => {
  const names = [...new Set(transitions.flatMap(({ guard }) => guard ?? []))];
  const audits = names.map((name) => {
    const stated = wordsStated(name, terms);
    const { source } = guards.find((guard) => guard.chartId === id && guard.name === name);
    return { name, stated, read: [...variablesRead(source, stated)] };
  });

  test('read no variable that their names leave out', () => {
    const unstated = audits.flatMap(({ name, stated, read }) =>
      read.filter((each) => !stated.map(spelling).includes(spelling(each))).map((each) => `${name}: ${each}`),
    );
    expect(unstated).toEqual([]);
  });

  test('name only variables that they read, and terms that the chart defines', () => {
    const isValue = (word: string) => /^[A-Z]/.test(word) || OPERATOR_WORDS.has(word) || NOT_VARIABLES.has(word);
    const unexplained = audits.flatMap(({ name, read }) =>
      wordsOf(name)
        .filter((word) => !isValue(word) && !(word in terms) && !read.map(spelling).includes(spelling(word)))
        .map((word) => `${name}: ${word}`),
    );
    expect(unexplained).toEqual([]);
  });
});
