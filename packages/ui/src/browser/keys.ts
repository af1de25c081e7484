/** Runs the action for the key that was pressed. It ignores Ctrl, Meta and Alt shortcuts, which are the browser's. */
export function actOnKey(event: KeyboardEvent, actions: Partial<Record<string, () => void>>): void {
  const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actions[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}
