import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { noImportCycles } from './scripts/no-import-cycles.js';
import { mayImport } from './scripts/package-layers.js';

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
  { ignores: ['**/dist', 'stplab-runs', 'test/releases'] },
  js.configs.recommended,
  tseslint.configs.strict,
  { files: ['**/*.js'], rules: { 'no-undef': 'off' } },
  {
    files: ['packages/*/src/**/*.{ts,tsx}'],
    ignores: tests,
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { stplab: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: {
      'stplab/no-import-cycles': 'error',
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
