/**
 * What each package may import, from the lowest package to the highest. ESLint enforces it. A `/model` entry point
 * holds plain data, and brings no chart or socket with it.
 */
export const mayImport = {
  clock: [],
  wire: [],
  errors: [],
  chart: ['clock'],
  protocol: ['clock', 'wire', 'chart'],
  link: ['clock', 'wire'],
  node: ['clock', 'wire', 'chart', 'protocol', 'link'],
  'switch-config': ['node/model'],
  topology: ['wire', 'node/model', 'switch-config'],
  predict: ['wire', 'node/model', 'topology'],
  generate: ['clock', 'node/model', 'topology', 'predict'],
  importers: ['switch-config', 'topology', 'predict'],
  console: ['wire', 'node/model', 'switch-config', 'topology'],
  measure: ['wire', 'node/model', 'topology', 'predict'],
  runtime: ['clock', 'errors', 'link', 'node', 'topology', 'measure'],
  containers: ['clock', 'errors', 'link', 'node', 'topology', 'measure', 'runtime'],
  orchestrator: ['clock', 'wire', 'errors', 'node', 'topology', 'measure', 'runtime', 'containers'],
  controller: ['errors', 'link', 'node', 'topology', 'measure', 'runtime', 'containers', 'orchestrator'],
  studies: [
    'clock',
    'wire',
    'errors',
    'link',
    'node',
    'topology',
    'predict',
    'generate',
    'measure',
    'runtime',
    'orchestrator',
  ],
  ui: ['wire', 'errors', 'protocol', 'link', 'topology', 'measure', 'runtime', 'orchestrator', 'controller'],
};
