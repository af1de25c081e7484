export { readIpv4 } from './addresses.ts';
export {
  applyAction,
  type Conditions,
  delivers,
  hasCarrier,
  healthy,
  type LinkCondition,
  linkCondition,
} from './conditions.ts';
export { describeAction } from './describe-action.ts';
export { designWarnings } from './design/warnings.ts';
export type * from './document.ts';
export { bridgeDocument, vlanListText, withDefaults } from './format/bridge-keys.ts';
export { formatLab } from './format/lab.ts';
export { impairmentDocument } from './format/steps.ts';
export { formatDocument } from './format/yaml.ts';
export { generateLab, MOST_GENERATED_BRIDGES } from './generate/generate.ts';
export { randomLab, type RandomLabOptions } from './generate/random-lab.ts';
export { gatewaysByVlan, portOfHost, tagsOfHost, vlansOfHost } from './host-vlans.ts';
export type * from './lab.ts';
export { LabError, listed, printable } from './lab-error.ts';
export { defineLab, loadLab, parseLab } from './load.ts';
export { append, farEnd, linksOf, nodeOf, otherSide, portOf } from './lookup.ts';
export { isConnected } from './predict/connected.ts';
export { DisjointSets } from './predict/disjoint-sets.ts';
export type { ExpectedTree, ExpectedTrees, Prediction } from './predict/model.ts';
export { predict } from './predict/predict.ts';
export { parseAction } from './resolve/actions.ts';
export { edgeAndGuards } from './resolve/port-config.ts';
export { withProbes } from './resolve/probes.ts';
export { requireBridge, requireHost, requireNode, requireSender } from './resolve/references.ts';
export { type NewHost, withHosts, withVlansOnly } from './resolve/with-parts.ts';
export { withSettings } from './resolve/with-settings.ts';
export { labJsonSchema } from './schema/json-schema.ts';
export { folded } from './spelling.ts';
export type { CableEnd } from './switches/jacks.ts';
export { type SwitchDetails, switchKeys } from './switches/network.ts';
export { changedSettings } from './switches/running-changes.ts';
export { runningModel } from './switches/running-model.ts';
export { readYaml, type Value as YamlValue } from './text/read-yaml.ts';
export { readLog, readText } from './text/read-text.ts';
export { parseDuration } from './units.ts';
export { withProtocol } from './with-protocol.ts';
