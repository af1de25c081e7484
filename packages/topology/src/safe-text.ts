// A switch configuration that is pasted into the wrong place becomes a bad value, key or path, which an error message
// would quote. Such text may hold passwords, and no list of secret commands is ever complete. So a message shows only
// text whose form is known to be harmless, and cuts off the rest.

/** A single word without the characters that join a name to a password, as in `user:secret@host` or `token=secret`. */
const ONE_WORD = /^[^\s=@$]*$/;
/** A number or a list of numbers, perhaps with a unit: `10 ms`, `1, 3 - 5`. */
const QUANTITY = /^\d[\d.,–+-]*(?: *[,–-] *\d+)* ?[a-zµμ%/]{0,8}$/i;
/** A port with a space in its name, perhaps after the name of its node: `Gig 0/1`, `sw1 Gi0/1`. */
const SPACED_PORT = /^[\w:-]+ [a-z-]* ?\d+(?:\/\d+)+$/i;
const URL_SCHEME = /^\s*([a-z][a-z\d+]{1,15}):\/\//i;

/** Returns the text if it cannot be a configuration command or a URL. Otherwise returns its first word and an ellipsis. */
export function textWithoutSecrets(text: string): string {
  const scheme = URL_SCHEME.exec(text)?.[1];
  if (scheme) return `${scheme}://…`;
  if ([ONE_WORD, QUANTITY, SPACED_PORT].some((form) => form.test(text))) return text;
  const firstWord = /^\s*([\w-]{1,30})(?:[ \t]|:\s)/.exec(text)?.[1];
  return firstWord ? `${firstWord} …` : '…';
}

/** Returns a file's path as it is, unless it is really a URL or several lines of text. */
export function fileNameWithoutSecrets(path: string): string {
  return /[\r\n]/.test(path) || URL_SCHEME.test(path) ? textWithoutSecrets(path) : path;
}
