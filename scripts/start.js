// `npm start` runs the campus example. `npm start -- ARGS` runs stplab with ARGS, in the folder where npm was called.
import { fileURLToPath } from 'node:url';

if (process.argv.length === 2)
  process.argv.push('run', fileURLToPath(new URL('../examples/campus.yaml', import.meta.url)));
process.chdir(process.env.INIT_CWD ?? '.');
await import('../dist/stplab.js');
