/** Runs the action for the key that was pressed. Shortcuts with Ctrl, Meta or Alt are left to the browser. */
export function actOnKey(event: KeyboardEvent, actions: Partial<Record<string, () => void>>): void {
  const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actions[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}
