import type { ComponentChildren, JSX } from 'preact';
import { useEffect } from 'preact/hooks';

function switchTheme(): void {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = isDark ? 'light' : 'dark';
}

/** The bar at the top of a page, with the lab's name and the button for the light or dark theme. */
export function Masthead({ name, children }: { name: string; children: ComponentChildren }): JSX.Element {
  useEffect(() => void (document.title = `${name} – stplab`), [name]);
  return (
    <header class="masthead">
      <span class="brand">
        <svg viewBox="0 0 24 24" aria-hidden="true">
          <path d="M5,19L12,5L19,19" />
          <path d="M5,19H19" stroke-dasharray="2 3" />
          <path d="M5,19h0M12,5h0M19,19h0" stroke-width="7" stroke-linecap="round" />
        </svg>
        stplab
      </span>
      <h1>{name}</h1>
      {children}
      <button class="quiet" aria-label="Switch between light and dark" title="Light or dark" onClick={switchTheme}>
        ◐
      </button>
    </header>
  );
}
