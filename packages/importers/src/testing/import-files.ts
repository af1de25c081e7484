import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { parseLab } from '@stplab/topology';
import { importLab } from '../import-lab.ts';

/** Writes a topology and the files beside it to a temporary folder, and imports it with only the variables in `env`. */
export function importTopology(topology, { files = {}, env = {}, users = true } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'stplab-test-'));
  try {
    for (const [name, content] of Object.entries({ ...files, 'lab.yml': topology })) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    const { text, assumed, leftOut, guesses } = importLab([join(folder, 'lab.yml')], { env, users });
    const lab = parseLab(text);
    const bridge = (name) => lab.bridges.find((one) => one.name === name).config;
    const port = (name, label) => bridge(name).ports.find((one) => one.label === label);
    return { text, assumed, leftOut, guesses, lab, bridge, port, links: lab.links.map((link) => link.text) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
