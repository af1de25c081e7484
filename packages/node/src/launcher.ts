// This program starts a node from V8 bytecode, so that the nodes of a lab do not each compile the same source, and none
// stops to compile in the middle of its first failover. Bytecode fits only one version of V8, so it is made on the
// machine that uses it.
import { closeSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

const BYTECODE_FD = 3;

function compile(cachedData?: Buffer): Script {
  const filename = join(__dirname, 'node.cjs');
  // The bundle is ASCII.
  return new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
}

async function printBytecode(): Promise<void> {
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString('--no-lazy');
  const script = compile();
  // V8 accepts bytecode only under the flags that were set when it was saved.
  setFlagsFromString('--lazy');
  process.stdout.write(script.createCachedData());
}

/** Reads the bytecode into one buffer. `readFileSync` would read a pipe in small pieces and then join them. */
function readBytecode(): Buffer {
  const bytes = Buffer.allocUnsafe(Number(process.env.STPLAB_BYTECODE_BYTES));
  for (let filled = 0; filled < bytes.length;) {
    const count = readSync(BYTECODE_FD, bytes.subarray(filled));
    if (count === 0) throw new Error('the orchestrator ended while this node was starting');
    filled += count;
  }
  closeSync(BYTECODE_FD);
  return bytes;
}

function start(): void {
  // If V8 refuses the bytecode, it compiles the source as usual.
  const script = compile(readBytecode());
  Object.assign(globalThis, { require });
  script.runInThisContext();
}

if (process.argv[2] === '--print-bytecode') void printBytecode();
else start();
