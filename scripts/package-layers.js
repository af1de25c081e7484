/**
 * What each package may import, from the lowest package to the highest. ESLint enforces it. A `/model` entry point
 * holds plain data and pure functions, and loads neither XState nor a socket. It may define charts, because a port
 * agent keeps its lab-file keys and its chart in one file, but nothing in it can run one.
 */
export const mayImport = {
  clock: [],
  wire: [],
  errors: [],
  chart: ['clock'],
  protocol: ['clock', 'wire', 'chart'],
  link: ['clock', 'wire'],
  rpc: ['link'],
  faults: ['clock', 'link/model'],
  node: ['clock', 'wire', 'chart', 'protocol', 'link', 'rpc'],
  'bridge-keys': ['node/model'],
  'switch-config': ['node/model', 'bridge-keys'],
  topology: ['faults', 'wire', 'node/model', 'bridge-keys', 'switch-config'],
  predict: ['wire', 'node/model', 'topology'],
  generate: ['clock', 'node/model', 'topology', 'predict'],
  importers: ['bridge-keys', 'switch-config', 'topology', 'predict'],
  console: ['wire', 'node/model', 'bridge-keys', 'switch-config', 'topology'],
  measure: ['faults', 'wire', 'node/model', 'topology', 'predict'],
  runtime: ['clock', 'errors', 'link', 'rpc', 'node', 'topology', 'measure'],
  containers: ['clock', 'errors', 'link', 'node', 'topology', 'measure', 'runtime'],
  orchestrator: ['faults', 'clock', 'wire', 'errors', 'node', 'topology', 'measure', 'runtime', 'containers'],
  controller: ['errors', 'link', 'rpc', 'node', 'topology', 'measure', 'runtime', 'containers', 'orchestrator'],
  studies: [
    'faults',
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
  ui: ['faults', 'wire', 'errors', 'protocol', 'link', 'topology', 'measure', 'runtime', 'orchestrator', 'controller'],
};
