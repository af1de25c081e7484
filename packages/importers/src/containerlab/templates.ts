// Handles the Go templates in containerlab's files. "Action" is Go's term for the text between `{{` and `}}`.

import { LabError } from '@stplab/topology';

const ACTION = /\{\{-?(.{0,300}?)-?\}\}/g;
const CONTROL_ACTION = /^(if|else if|range|with|template|define|block)\b/;
const NODE_NAME_ACTION = /^\.(ShortName|Hostname)$/;
/** Matches the actions of containerlab's own default configurations, which only set up management access. */
const HARMLESS_ACTION = /mgmt|\.(DNS|Credentials|LongName|Fqdn|IsL2Node|PartialCfg)\b|^(end|else)$|^\/\*/i;

/**
 * containerlab runs every topology file as a Go template. stplab has no Go template engine, so this throws if the file
 * has an action.
 */
export function refuseTopologyTemplate(text: string, file: string): void {
  const index = text.split('\n').findIndex((line) => {
    // An action that only prints a value into a comment changes nothing.
    if (/^\s*#/.test(line)) return actionsIn(line).some((action) => CONTROL_ACTION.test(action));
    return line.includes('{{');
  });
  if (index < 0) return;
  throw new LabError(
    'this is a Go template ("{{ … }}"), which stplab does not run; ' +
      'import the file that "containerlab deploy --export-rendered FILE" writes',
    { file, line: index + 1 },
  );
}

/**
 * containerlab also runs a startup configuration as a Go template. This function fills in the node's name, and refuses
 * conditions and loops that could add or remove commands. `unevaluatedLines` lists the lines that print a value other
 * than the node's name.
 */
export function fillConfigurationTemplate(
  template: string,
  file: string,
  node: string,
): { text: string; unevaluatedLines: number[] } {
  const unevaluatedLines: number[] = [];
  const fillLine = (line: string, index: number): string => {
    const unknownActions = actionsIn(line).filter(
      (action) => !NODE_NAME_ACTION.test(action) && !HARMLESS_ACTION.test(action),
    );
    if (unknownActions.some((action) => CONTROL_ACTION.test(action))) {
      const reason = 'this is a condition or a loop of a Go template, which stplab does not run';
      throw new LabError(`${reason}; give the configuration that containerlab generated from it`, {
        file,
        line: index + 1,
      });
    }
    if (unknownActions.length > 0) unevaluatedLines.push(index + 1);
    return line.replace(ACTION, (match, inside: string) => {
      const action = inside.trim();
      if (NODE_NAME_ACTION.test(action)) return node;
      return CONTROL_ACTION.test(action) || /^(end|else)$/.test(action) ? '' : match;
    });
  };
  const text = template.includes('{{') ? template.split('\n').map(fillLine).join('\n') : template;
  return { text, unevaluatedLines };
}

function actionsIn(line: string): string[] {
  return [...line.matchAll(ACTION)].map(([, inside = '']) => inside.trim());
}
