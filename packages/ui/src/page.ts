import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packageFile } from '@stplab/runtime';

/**
 * Returns a whole HTML page, with its script and styles inside it. Its content security policy lets it run only that
 * script and load nothing, except that the live view may call its own server. Users' text reaches the page only as
 * base64 data, so it can never become markup.
 */
export function htmlPage(name: 'live' | 'report' | 'assess', data = Buffer.alloc(0)): string {
  const readBuiltFile = (file: string): string => readFileSync(packageFile(`dist/ui/${file}`), 'utf8');
  const script = readBuiltFile(`${name}.js`);
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`,
    "style-src 'unsafe-inline'",
    'img-src data:',
    ...(name === 'live' ? ["connect-src 'self'"] : []),
  ];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>stplab</title>
<link rel="icon" href="data:,">
<style>${readBuiltFile('page.css')}</style>
<body class="${name}">
<noscript>This page is drawn by its own script. Open it in a browser that runs JavaScript.</noscript>
<div id="page"></div>
<script id="data" type="application/gzip">${data.toString('base64')}</script>
<script>${script}</script>
</body>
</html>
`;
}
