import { isClassic } from '@stplab/node/model';
import { bridgePositions } from '@stplab/predict';
import {
  type Action,
  type Lab,
  LabError,
  normalized,
  quote,
  readProtocol,
  suggestion,
  withBridgeKeys,
  withSettings,
} from '@stplab/topology';

const FEATURES = ['uplinkfast', 'backbonefast'];

/**
 * Returns the lab with one protocol on every bridge. `text` names the protocol and any features, as in `rstp`, `pvst+`
 * or `stp+uplinkfast+backbonefast`. A bridge keeps the features that it already has, if the protocol supports them.
 * With `exact`, which comparisons use, a bridge keeps only the features that `text` names.
 */
export function withProtocol(lab: Lab, text: string, { exact = false }: { exact?: boolean } = {}): Lab {
  const [name = '', ...features] = text.split('+').map(normalized).filter(Boolean);
  const protocol = readProtocol(name);
  for (const feature of features) {
    if (!FEATURES.includes(feature)) {
      throw new LabError(`${quote(feature)} is not uplinkfast or backbonefast${suggestion(feature, FEATURES)}`);
    }
    if (!isClassic(protocol)) throw new LabError(`${feature} works only under stp and pvst, not ${protocol}`);
  }
  const keptFeatures = FEATURES.filter((feature) => isClassic(protocol) && (!exact || features.includes(feature)));
  const droppedFeatures = Object.fromEntries(
    FEATURES.filter((feature) => !keptFeatures.includes(feature)).map((key) => [key, undefined]),
  );
  const backboneFastKeys = features.includes('backbonefast') ? { backbonefast: true } : {};
  let changedLab = withBridgeKeys(lab, () => ({ protocol, ...droppedFeatures, ...backboneFastKeys }));
  if (features.includes('uplinkfast')) {
    const { withAlternate, transit } = bridgePositions(changedLab);
    changedLab = withBridgeKeys(changedLab, ({ name, keys }) =>
      withAlternate.has(name) && !transit.has(name) ? { uplinkfast: keys.uplinkfast || true } : {},
    );
  }
  // A `set` step may give a priority that the new protocol does not allow. The steps are applied here only so that such
  // an error is thrown before the run starts.
  changedLab.scenario.map(({ action }) => action).reduce(applySetSteps, changedLab);
  return changedLab;
}

function applySetSteps(lab: Lab, action: Action): Lab {
  if (action.kind === 'together') return action.actions.reduce(applySetSteps, lab);
  return action.kind === 'set' ? withSettings(lab, action.bridge, action.to) : lab;
}
