/** The shape of a table of commands. For each command's name, it gives the types of the arguments and of the reply. */
export type CommandTable<Commands> = Record<keyof Commands, { args: unknown; reply: unknown }>;
