// Describes a build's command line as plain data, so that two builds can be compared.

/** Each option's parser is tried on these values, to record which of them it accepts. */
const SAMPLE_VALUES = ['0', '1', '100', '256', '65535', '100000', '1000000', '4294967295', '0.5', '100ms', '2s', 'a,b'];

function accepts(parse, text) {
  try {
    parse(text, undefined);
    return true;
  } catch {
    return false;
  }
}

/** Describes the values that an option or an argument takes. Both are commander objects. */
function describeValues({ argChoices, defaultValue, description, parseArg }) {
  return {
    choices: argChoices,
    // Some defaults are applied later than commander, so only the help text states them. A number or a list is
    // recorded. Anything else is prose, which may be reworded.
    default: defaultValue ?? /\(default: (\d\w*|[\w+-]+(?:,[\w+-]+)+)[;)]/.exec(description)?.[1],
    accepts: parseArg && !argChoices ? SAMPLE_VALUES.filter((text) => accepts(parseArg, text)) : undefined,
  };
}

function describeCommand(command) {
  const options = command.options.map((option) => [
    option.long,
    {
      short: option.short,
      value: option.required ? 'required' : option.optional ? 'optional' : 'none',
      mandatory: option.mandatory,
      env: option.envVar,
      ...describeValues(option),
    },
  ]);
  return {
    aliases: command.aliases(),
    arguments: command.registeredArguments.map((argument) => ({
      required: argument.required,
      variadic: argument.variadic,
      ...describeValues(argument),
    })),
    options: Object.fromEntries(options),
  };
}

/** Returns the aliases, arguments and options of the commander program and of each of its verbs, by name. */
export function describeCommands(program) {
  const described = [program, ...program.commands].map((command) => [command.name(), describeCommand(command)]);
  // The image that `compose` names by default is tagged with the version, which every release changes.
  return JSON.parse(JSON.stringify(Object.fromEntries(described)).replaceAll(`:${program.version()}"`, ':VERSION"'));
}
