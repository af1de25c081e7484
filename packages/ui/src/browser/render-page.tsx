import { type JSX, render } from 'preact';

async function readData<Data>(): Promise<Data> {
  const bytes = Uint8Array.from(atob(document.getElementById('data')?.textContent ?? ''), (text) => text.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

/** Unpacks the data that is embedded in the HTML file, and renders a report from it. */
export function renderPage<Data>(view: (data: Data) => JSX.Element): void {
  const root = document.getElementById('page') ?? document.body;
  readData<Data>().then(
    (data) => render(view(data), root),
    () => render(<p class="banner">The data in this report is damaged. Get a new copy of the file.</p>, root),
  );
}
