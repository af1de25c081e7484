import { type AnyFault, FAULTS } from '@stplab/faults';
import { isPerVlan } from '@stplab/protocol/model';
import type { Link } from '@stplab/topology';
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { SIDES } from '../model/appearance.ts';
import type { LabState } from '../model/lab-state.ts';
import type { Selection } from '../model/selection.ts';
import { priorityIn, treeAt, type TreeChoice, treeName } from '../model/tree-choice.ts';
import { ApiError, ask } from './api.ts';

/**
 * A step, written as in a lab file's scenario. The server validates it, so the page rejects the same mistakes as a lab
 * file does.
 */
type Step = Record<string, unknown>;

interface Props {
  labState: LabState;
  treeChoice: TreeChoice;
  apply(step: Step): void;
}

const LINK_FAULTS = FAULTS.filter(({ target }) => target !== 'bridge');
const BRIDGE_FAULTS = FAULTS.filter(({ target }) => target === 'bridge');
/** The label of the menu that chooses a direction. It names the faults that can apply to one direction of a link. */
const DIRECTION_MENU_LABEL = FAULTS.filter(({ target }) => target === 'direction')
  .map(({ wording: { button } }, index) => (index === 0 ? button : button.toLowerCase()))
  .join(' or ');

/** The controls that apply faults to the selected link or bridge, and that restore it. */
export function Actions(props: Omit<Props, 'apply'> & { selection: Selection; isLive: boolean }): JSX.Element {
  const { labState, selection, isLive } = props;
  const [problem, setProblem] = useState('');
  const apply = (step: Step): void => {
    setProblem('');
    ask('apply', step).catch((error: unknown) =>
      setProblem(
        error instanceof ApiError
          ? error.message
          : 'The lab did not answer, so the change may or may not have been applied.',
      ),
    );
  };
  const link = selection.kind === 'link' ? labState.plan.links[selection.index] : undefined;
  return (
    <fieldset class="actions" disabled={!isLive} aria-label="Actions">
      {link && <LinkActions {...props} link={link} apply={apply} />}
      {selection.kind === 'node' && <BridgeActions {...props} name={selection.name} apply={apply} />}
      <div role="alert">{problem && <p class="failure">✕ {problem}</p>}</div>
    </fieldset>
  );
}

function LinkActions({ labState, link, apply }: Props & { link: Link }): JSX.Element {
  const [from, setFrom] = useState('');
  const ends = SIDES.map((side) => link.ends[side]);
  const name = ends.find(({ node }) => labState.configs.has(node))?.text ?? link.name ?? ends.map(({ node }) => node);
  const applyFault = (fault: AnyFault, keys: Step): void =>
    apply({ [fault.name]: name, ...(fault.target === 'direction' && from !== '' && { from }), ...keys });
  return (
    <FaultControls faults={LINK_FAULTS} applyFault={applyFault} restore={() => apply({ restore: name })}>
      <label>
        {DIRECTION_MENU_LABEL}
        <select onChange={(event) => setFrom(event.currentTarget.value)}>
          <option value="">both ways</option>
          {ends.map(({ text }) => (
            <option value={text}>what {text} sends</option>
          ))}
        </select>
      </label>
    </FaultControls>
  );
}

interface FaultControlsProps {
  faults: AnyFault[];
  applyFault(fault: AnyFault, keys: Step): void;
  restore(): void;
  children?: ComponentChildren;
}

/** Shows a button for each fault that has no settings (`keys`), and a form for each fault that has some. */
function FaultControls({ faults, applyFault, restore, children }: FaultControlsProps): JSX.Element {
  const faultsWithSettings = faults.filter(({ keys }) => Object.keys(keys).length > 0);
  return (
    <>
      <div class="row">
        {faults
          .filter((fault) => !faultsWithSettings.includes(fault))
          .map((fault) => (
            <button class="danger" onClick={() => applyFault(fault, {})}>
              {fault.wording.button}
            </button>
          ))}
        <button onClick={restore}>Restore</button>
      </div>
      {children}
      {faultsWithSettings.map((fault) => (
        <details>
          <summary>{fault.wording.formTitle ?? fault.wording.button}</summary>
          <Form submit={fault.wording.button} onSubmit={(keys) => applyFault(fault, keys)}>
            {Object.entries(fault.keys).map(([key, { example, help }]) => (
              <label title={help}>
                {key}
                <input name={key} placeholder={`e.g. ${example}`} autocomplete="off" />
              </label>
            ))}
          </Form>
        </details>
      ))}
    </>
  );
}

function BridgeActions({ labState, treeChoice, name, apply }: Props & { name: string }): JSX.Element | null {
  const config = labState.configs.get(name);
  if (!config) return null;
  const tree = treeAt(config, treeChoice);
  const prioritySettings = (priority: number): Step => {
    if (!tree) return { priority };
    return isPerVlan(config.protocol)
      ? { vlans: { [tree]: { priority } } }
      : { mst: { instances: { [tree]: { priority } } } };
  };
  return (
    <>
      <FaultControls
        faults={BRIDGE_FAULTS}
        applyFault={(fault, keys) => apply({ [fault.name]: name, ...keys })}
        restore={() => apply({ restore: name })}
      />
      {tree !== null && (
        <Form
          key={tree}
          submit="Set priority"
          onSubmit={({ priority }) => apply({ set: name, to: prioritySettings(Number(priority)) })}
        >
          <label>
            Priority{tree !== 0 && ` in ${treeName(config, tree)}`}
            <input
              name="priority"
              type="number"
              required
              min={0}
              max={65535}
              step={config.protocol === 'stp' ? 1 : 4096}
              defaultValue={priorityIn(config, tree)}
            />
          </label>
        </Form>
      )}
    </>
  );
}

interface FormProps {
  submit: string;
  /** This function is called with the fields that were filled in. */
  onSubmit(fields: Record<string, string>): void;
  children: ComponentChildren;
}

function Form({ submit, onSubmit, children }: FormProps): JSX.Element {
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        const fields = [...new FormData(event.currentTarget)].map(([key, value]) => [key, String(value).trim()]);
        onSubmit(Object.fromEntries(fields.filter(([, value]) => value !== '')));
      }}
    >
      {children}
      <button>{submit}</button>
    </form>
  );
}
