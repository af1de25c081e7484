// Installs the dependencies and builds the workspace, using only Node.js and npm. Any arguments are passed to the
// build.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function run(command, args) {
  // The output goes to standard error, because `npm start -- run --json` must print only JSON on standard output.
  const { status, error } = spawnSync(command, args, {
    stdio: ['ignore', 2, 2],
    shell: process.platform === 'win32' && command === 'npx',
    // `npm install -g` and `npm pack --dry-run` would pass their flags on to the tools below.
    env: { ...process.env, npm_config_global: 'false', npm_config_dry_run: 'false' },
  });
  if (error) console.error(`${command} could not be started: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

const stamp = 'node_modules/.installed-lockfile';
const lockfileHash = createHash('sha256').update(readFileSync('pnpm-lock.yaml')).digest('hex');
const pnpmIsInstalling =
  process.env.npm_lifecycle_event === 'prepare' && /^pnpm/.test(process.env.npm_config_user_agent);

if (!pnpmIsInstalling && !(existsSync(stamp) && readFileSync(stamp, 'utf8') === lockfileHash)) {
  const flags = ['--frozen-lockfile', '--ignore-scripts', '--prod=false', '--config.confirmModulesPurge=false'];
  run('npx', ['--yes', 'pnpm@10', 'install', ...flags]);
  writeFileSync(stamp, lockfileHash);
}
run(process.execPath, ['scripts/build.js', ...process.argv.slice(2)]);
