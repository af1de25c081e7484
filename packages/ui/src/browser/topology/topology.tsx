import type { JSX } from 'preact';
import { useId, useMemo, useState } from 'preact/hooks';
import { bridgeAppearance, SIDES } from '../model/appearance.ts';
import { regionsOf } from '../model/regions.ts';
import type { LabState } from '../model/lab-state.ts';
import { keyOf, type Selection } from '../model/selection.ts';
import { COMMON_TREE, priorityIn, treeAt, type TreeChoice, treeChoices } from '../model/tree-choice.ts';
import { Viewport } from '../viewport.tsx';
import { Drawing } from './drawing.tsx';
import { layOut } from './layout.ts';
import { Legend } from './signs.tsx';

const MIN_SCALE = 0.15;

export interface TreePicker {
  treeChoice: TreeChoice;
  choices: TreeChoice[];
  choose(label: string): void;
}

export function useTreePicker(labState: LabState): TreePicker {
  const [label, choose] = useState('');
  const choices = treeChoices(labState.configs.values());
  const treeChoice = choices.find((each) => each.label === label) ?? choices[0] ?? COMMON_TREE;
  return { choices, choose, treeChoice: useMemo(() => treeChoice, [treeChoice.label]) };
}

interface Props {
  labState: LabState;
  /**
   * A number that changes whenever `labState` does. That object is changed in place, so this number triggers the
   * redraw.
   */
  version: number;
  picker: TreePicker;
  highlightedItems: readonly Selection[];
  wheelNeedsModifier?: boolean;
  onSelect(selection: Selection): void;
}

/**
 * The drawing of the lab, with its toolbar and legend. `labState.plan` lists the lab's nodes and links, and the picker
 * chooses the VLAN or MST instance whose tree is shown.
 */
export function Topology({
  labState,
  version,
  picker,
  highlightedItems,
  wheelNeedsModifier,
  onSelect,
}: Props): JSX.Element {
  const { plan } = labState;
  const { treeChoice, choices } = picker;
  const bestRootFirst = (bridges: LabState['plan']['bridges']): string[] =>
    bridges
      .map(({ name, config }) => ({ name, mac: config.mac, tree: treeAt(config, treeChoice), config }))
      .map((bridge) => ({
        ...bridge,
        priority: bridge.tree === null ? 2 ** 16 : priorityIn(bridge.config, bridge.tree),
      }))
      .sort((one, other) => one.priority - other.priority || one.mac - other.mac)
      .map(({ name }) => name);
  const topCandidates = useMemo(() => bestRootFirst(plan.bridges), [plan]);
  const [chosenTop, setTop] = useState<string | null>(null);
  const top = chosenTop ?? topCandidates[0] ?? '';
  const regions = useMemo(() => regionsOf(plan, labState.configs), [labState, version]);
  const layout = useMemo(() => layOut(plan, [top, ...topCandidates], regions), [plan, top, JSON.stringify(regions)]);
  const roots = plan.bridges.filter(({ name }) => bridgeAppearance(labState, treeChoice, name).isRoot);
  const newTop = roots.length === 1 && roots[0]?.name !== top ? roots[0]?.name : undefined;
  const drawing = useMemo(
    () => (
      <Drawing
        layout={layout}
        labState={labState}
        treeChoice={treeChoice}
        highlightedItems={highlightedItems}
        onSelect={onSelect}
      />
    ),
    [layout, labState, version, treeChoice, highlightedItems.map(keyOf).join()],
  );

  return (
    <section class="topology" aria-label="Topology">
      <div class="toolbar">
        {choices.length > 1 && (
          <label>
            Tree
            <select value={treeChoice.label} onChange={(event) => picker.choose(event.currentTarget.value)}>
              {choices.map(({ label }) => (
                <option>{label}</option>
              ))}
            </select>
          </label>
        )}
        <SearchBox labState={labState} onSelect={onSelect} />
        {newTop !== undefined && <button onClick={() => setTop(newTop)}>Put the root on top</button>}
      </div>
      <Viewport
        label="The lab"
        width={layout.width}
        height={layout.height}
        minScale={MIN_SCALE}
        anchor={layout.nodes.find(({ node }) => node.name === top)}
        wheelNeedsModifier={wheelNeedsModifier}
      >
        {drawing}
      </Viewport>
      <Legend />
    </section>
  );
}

/** A search box that selects a node, a port or a link by name. It is the quickest way to get round a large lab. */
function SearchBox({ labState: { plan }, onSelect }: Pick<Props, 'labState' | 'onSelect'>): JSX.Element {
  const listId = useId();
  const [targets, options] = useMemo(() => {
    const bridges = new Set(plan.bridges.map(({ name }) => name));
    const found = new Map<string, Selection>();
    for (const { name } of [...plan.bridges, ...plan.hosts, ...plan.hubs, ...plan.externals])
      found.set(name, { kind: 'node', name });
    for (const { index, name, text, ends } of plan.links) {
      found.set(text, { kind: 'link', index });
      if (name !== null && !found.has(name)) found.set(name, { kind: 'link', index });
      for (const { node, port, text: portText } of SIDES.map((side) => ends[side])) {
        if (bridges.has(node)) found.set(portText, { kind: 'port', bridge: node, port });
      }
    }
    return [found, [...found.keys()].map((text) => <option value={text} />)] as const;
  }, [plan]);
  const selectTypedItem = (input: HTMLInputElement): void => {
    const typed = input.value.trim();
    const target =
      targets.get(typed) ?? [...targets].find(([text]) => text.toLowerCase().includes(typed.toLowerCase()))?.[1];
    if (typed === '') return;
    input.setCustomValidity(target ? '' : 'Nothing in the lab has this name.');
    if (!input.reportValidity() || !target) return;
    input.value = '';
    focusItem(target);
    onSelect(target);
  };
  return (
    <>
      <input
        type="search"
        list={listId}
        aria-label="Find a bridge, port or link"
        placeholder="Find a bridge, port or link"
        onInput={(event) => {
          event.currentTarget.setCustomValidity('');
          // Picking a suggestion from the list selects the item at once, whereas typed text waits for Enter.
          if (!event.inputType || event.inputType === 'insertReplacementText') selectTypedItem(event.currentTarget);
        }}
        onKeyDown={(event) => {
          if (event.key !== 'Enter') return;
          event.preventDefault();
          selectTypedItem(event.currentTarget);
        }}
      />
      <datalist id={listId}>{options}</datalist>
    </>
  );
}

export function focusItem(selection: Selection): void {
  document.querySelector<SVGElement>(`[data-key="${CSS.escape(keyOf(selection))}"]`)?.focus({ preventScroll: true });
}
