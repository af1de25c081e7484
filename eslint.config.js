import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** What each package may import. A `/model` entry point holds plain data, and brings no chart or socket with it. */
const mayImport = {
  clock: [],
  wire: [],
  protocol: ['clock', 'wire'],
  link: ['clock', 'wire'],
  node: ['clock', 'wire', 'protocol', 'link'],
  'switch-config': ['node/model'],
  topology: ['clock', 'wire', 'node/model', 'switch-config'],
  importers: ['switch-config', 'topology'],
  console: ['wire', 'node/model', 'switch-config', 'topology'],
  measure: ['wire', 'topology', 'node/model'],
  orchestrator: ['clock', 'wire', 'link', 'node', 'topology', 'measure'],
  studies: ['clock', 'wire', 'link', 'node', 'topology', 'measure', 'orchestrator'],
  ui: ['wire', 'protocol', 'link', 'topology', 'measure', 'orchestrator'],
};

const tests = ['**/*.test.ts', '**/testing/**', 'test/**'];

const importRules = Object.entries(mayImport).map(([name, allowed]) => ({
  files: [`packages/${name}/src/**`],
  ignores: tests,
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^@stplab/(?!(${allowed.join('|')})(/|$))`,
            message: `${name} may import: ${allowed.join(', ') || 'no other package'}.`,
          },
          { regex: '^\\.\\./.*/src/', message: 'Import another package by its name.' },
        ],
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['**/dist', 'stplab-runs'] },
  js.configs.recommended,
  tseslint.configs.strict,
  { files: ['**/*.js'], rules: { 'no-undef': 'off' } },
  {
    files: ['packages/*/src/**/*.{ts,tsx}'],
    ignores: tests,
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreUsingDeclarations: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  {
    files: tests,
    rules: { '@typescript-eslint/no-non-null-assertion': 'off', '@typescript-eslint/no-explicit-any': 'off' },
  },
  importRules,
);
