// Bundles packages/bench, and runs it with the arguments given.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const cwd = fileURLToPath(new URL('../packages/bench', import.meta.url));

const common = {
  absWorkingDir: cwd,
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['testcontainers'],
  logLevel: 'warning',
};
const banner = { js: "const require = (await import('node:module')).createRequire(import.meta.url);" };
const programs = ['echo', 'generator', 'lab', 'prober', 'relay'].map((name) => `src/programs/${name}.ts`);
await build({ ...common, entryPoints: ['src/main.ts', ...programs], outdir: 'dist', format: 'esm', banner });
// The bare process is the baseline for start-up time, so it is bundled as CommonJS, as a node is.
await build({ ...common, entryPoints: ['src/programs/bare.ts'], outfile: 'dist/programs/bare.cjs' });

const { status, error } = spawnSync(process.execPath, ['--expose-gc', 'dist/main.js', ...process.argv.slice(2)], {
  cwd,
  stdio: 'inherit',
});
if (error) console.error(`the benchmarks could not be started: ${error.message}`);
process.exit(status ?? 1);
