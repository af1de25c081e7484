import type { CommandUnknownOpts, Option } from '@commander-js/extra-typings';

export const SHELLS = ['bash', 'zsh', 'fish'] as const;

/** A subcommand, such as `run`. */
interface Verb {
  names: string[];
  description: string;
  options: Option[];
  /** The values that the verb's arguments can take. If none matches, the shell completes file names. */
  choices: string[];
}

/** Generates a completion script from the Commander program, so that the script knows every verb and option. */
export function completionScript(program: CommandUnknownOpts, shell: (typeof SHELLS)[number]): string {
  const help = program.createHelp();
  const commands = help.visibleCommands(program);
  const verbs = commands.map((command): Verb => {
    const choices = command.registeredArguments.flatMap(({ argChoices }) => argChoices ?? []);
    return {
      names: [command.name(), ...command.aliases()],
      description: command.description(),
      options: help.visibleOptions(command),
      choices: command.name() === 'help' ? commands.map((one) => one.name()) : choices,
    };
  });
  const name = program.name();
  if (shell === 'fish') return fishScript(name, verbs);
  const script = bashScript(name, verbs, help.visibleOptions(program));
  if (shell === 'bash') return script;
  return `(( $+functions[compdef] )) || { autoload -Uz compinit && compinit; }\nautoload -Uz bashcompinit && bashcompinit\n${script}`;
}

function flagsOf(options: Option[]): string {
  return options.flatMap(({ long }) => long ?? []).join(' ');
}

function bashScript(name: string, verbs: Verb[], options: Option[]): string {
  const cases = verbs.flatMap(({ names, options, choices }) => {
    const optionsWithValues = options.filter(({ required }) => required);
    return [
      `    ${names.join('|')})`,
      `      flags='${flagsOf(options)}'`,
      '      case $previous in',
      ...optionsWithValues.map(({ short, long, argChoices = [] }) => {
        return `        ${[short, long].filter(Boolean).join('|')}) choices='${argChoices.join(' ')}' ;;`;
      }),
      `        *) choices='${choices.join(' ')}' ;;`,
      '      esac ;;',
    ];
  });
  return [
    `_${name}() {`,
    '  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]} flags= choices=',
    '  if [ "$COMP_CWORD" -eq 1 ]; then',
    `    flags='${flagsOf(options)}'`,
    `    choices='${verbs.map(({ names }) => names[0]).join(' ')}'`,
    '  else case ${COMP_WORDS[1]} in',
    ...cases,
    '  esac; fi',
    '  case $word in -*) choices=$flags ;; esac',
    '  COMPREPLY=($(compgen -W "$choices" -- "$word"))',
    '}',
    `complete -o default -F _${name} ${name}`,
  ].join('\n');
}

function fishScript(name: string, verbs: Verb[]): string {
  const quoted = (text: string): string => `'${text.replace(/[\\']/g, '\\$&')}'`;
  const lines = verbs.flatMap(({ names, description, options, choices }) => {
    const afterVerb = `-n ${quoted(`__fish_seen_subcommand_from ${names.join(' ')}`)}`;
    return [
      `-n __fish_use_subcommand -f -a ${names[0]} -d ${quoted(description)}`,
      ...(choices.length > 0 ? [`${afterVerb} -f -a ${quoted(choices.join(' '))}`] : []),
      ...options.map((option) => {
        const value = option.argChoices
          ? ` -x -a ${quoted(option.argChoices.join(' '))}`
          : option.required
            ? ' -r'
            : '';
        return `${afterVerb} -l ${option.name()}${value} -d ${quoted(option.description)}`;
      }),
    ];
  });
  return lines.map((line) => `complete -c ${name} ${line}`).join('\n');
}
