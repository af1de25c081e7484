// Describes the HTTP routes of a build's live view as plain data, so that two builds can be compared.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const LAB = {
  defaults: { portfast: true },
  bridges: ['a', 'b'],
  hosts: ['pc', 'server'],
  links: [
    ['a:1', 'b:1'],
    ['pc', 'a'],
    ['server', 'b'],
  ],
  probes: [{ from: 'pc', to: 'server', interval: '100ms' }],
};

/** The JSON body of each POST, by a name that starts with its path. */
const REQUESTS = {
  '/api/view': null,
  '/api/inspect': { bridge: 'b', tree: 0, port: 1 },
  '/api/inspect with a bad body': { bridge: 'b' },
  '/api/apply': { cut: 'a:1' },
  '/api/apply with a bad step': { cut: 'nowhere' },
};

/** The keys inside these depend on what the lab happens to be doing. */
const CHANGING_KEYS = ['settling', 'timersMs', 'lastSent'];

/** Returns the keys of a JSON object, two levels deep. */
function keysOf(value) {
  const keys = (each) => (typeof each === 'object' && each !== null && !Array.isArray(each) ? Object.keys(each) : []);
  const innerKeys = (key) => (CHANGING_KEYS.includes(key) ? [] : keys(value[key]));
  return keys(value).flatMap((key) => [key, ...innerKeys(key).map((inner) => `${key}.${inner}`)]);
}

async function describeResponse(response) {
  const type = response.headers.get('content-type').split(';')[0];
  const body = await response.text();
  return { status: response.status, type, keys: type === 'application/json' ? keysOf(JSON.parse(body)).sort() : [] };
}

/** Starts a small lab with the given `stplab.js`, calls each route as a script would, and stops the lab. */
export async function describeRoutes(stplabPath) {
  const cwd = mkdtempSync(join(tmpdir(), 'stplab-routes-'));
  // The private state folder and the missing Docker engine keep the user's own labs out of reach.
  const isolation = { STPLAB_STATE_DIR: join(cwd, 'state'), STPLAB_LAB: undefined, DOCKER_HOST: `unix://${cwd}/none` };
  const stplab = (...args) =>
    promisify(execFile)(process.execPath, [stplabPath, ...args], { cwd, env: { ...process.env, ...isolation } });
  const newLink = async () => new URL(JSON.parse((await stplab('ui', '--json')).stdout).url);
  writeFileSync(join(cwd, 'routes.json'), JSON.stringify(LAB));
  try {
    await stplab('up', 'routes.json');
    const routes = { 'GET the link': await describeResponse(await fetch(await newLink())) };
    const link = await newLink();
    const headers = { authorization: `Bearer ${link.searchParams.get('secret')}` };
    for (const [name, body] of Object.entries(REQUESTS)) {
      const url = new URL(name.split(' ')[0], link);
      const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) });
      routes[`POST ${name}`] = await describeResponse(response);
    }
    return routes;
  } finally {
    await stplab('down', '--all');
    rmSync(cwd, { recursive: true, force: true });
  }
}
