// Bundles the workspace into dist/, unless dist/ is up to date. With --types it also writes the API's type
// declarations.
import { existsSync, mkdirSync, readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const forNode = { platform: 'node', target: 'node20', external: ['testcontainers', 'bufferutil', 'utf-8-validate'] };
// Bundled CommonJS libraries still call require() for Node's own modules.
const requireShim =
  "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);";
const esm = { ...forNode, format: 'esm', banner: { js: requireShim } };
// Each node process keeps its source text in memory, so that bundle is minified. Names are kept for stack traces.
const compact = { minifyWhitespace: true, minifySyntax: true, lineLimit: 120, legalComments: 'none' };
// Each HTML page has its script and the style sheet inside it, so that it loads no other file.
const forBrowser = (entry) => ({ entryPoints: [`packages/ui/src/browser/${entry}`], target: 'es2023', minify: true });

const bundles = {
  'dist/ui/live.js': forBrowser('live/main.tsx'),
  'dist/ui/report.js': forBrowser('report/main.tsx'),
  'dist/ui/assess.js': forBrowser('assess/main.tsx'),
  'dist/ui/page.css': forBrowser('styles/page.css'),
  'dist/stplab.js': { ...esm, entryPoints: ['packages/cli/src/main.ts'] },
  'dist/index.js': { ...esm, entryPoints: ['packages/cli/src/index.ts'] },
  'dist/errand.cjs': { ...forNode, format: 'cjs', entryPoints: ['packages/containers/src/helper.ts'] },
  'dist/worker.js': { ...esm, entryPoints: ['packages/studies/src/worker.ts'] },
  'dist/launcher.cjs': { ...forNode, format: 'cjs', entryPoints: ['packages/node/src/launcher.ts'] },
  'dist/node.cjs': { ...forNode, ...compact, format: 'iife', entryPoints: ['packages/node/src/main.ts'] },
};

function newestSourceMs() {
  const sources = readdirSync('packages').flatMap((name) => {
    const folder = join('packages', name, 'src');
    return existsSync(folder) ? readdirSync(folder, { recursive: true }).map((file) => join(folder, file)) : [];
  });
  return Math.max(
    ...[...sources, 'package.json', 'pnpm-lock.yaml', 'scripts/build.js'].map((file) => statSync(file).mtimeMs),
  );
}

/** Replaces a file atomically, because a running lab may be starting a node from the old file. */
function replace(path, content) {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, content, { mode: path.endsWith('stplab.js') ? 0o755 : 0o644 });
  renameSync(draft, path);
}

async function bundle(path) {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    ...bundles[path],
    bundle: true,
    write: false,
    outfile: path,
    logLevel: 'warning',
  });
  for (const file of outputFiles) replace(file.path, file.contents);
}

async function declare(path) {
  const [{ rollup }, { dts }] = await Promise.all([import('rollup'), import('rollup-plugin-dts')]);
  const types = await rollup({
    input: 'packages/cli/src/index.ts',
    external: [/^node:/],
    plugins: [
      dts({
        respectExternal: true,
        tsconfig: 'tsconfig.json',
        compilerOptions: { preserveSymlinks: false, incremental: false },
      }),
    ],
  });
  const { output } = await types.generate({ format: 'es' });
  replace(path, output[0].code);
}

const sourceMs = newestSourceMs();
const isStale = (path) => !existsSync(path) || statSync(path).mtimeMs < sourceMs;
mkdirSync('dist/ui', { recursive: true });
await Promise.all(Object.keys(bundles).filter(isStale).map(bundle));
if (process.argv.includes('--types') && isStale('dist/index.d.ts')) await declare('dist/index.d.ts');
