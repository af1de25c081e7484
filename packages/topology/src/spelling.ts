/**
 * Returns the text in lower case, without dashes, underscores or spaces, so that different spellings of a word compare
 * equal.
 */
export function normalized(text: string): string {
  return text
    .normalize('NFC')
    .toLowerCase()
    .replace(/[-_\s]/g, '');
}
