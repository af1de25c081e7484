import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { projectPath } from '../support/command.ts';
import { operator } from '../support/live.ts';

const tutorial = readFileSync(projectPath('docs/tutorial.md'), 'utf8');
const codeBlocks = (language: string) =>
  [...tutorial.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map(([, code]) => code);

test("the tutorial's commands work in order, and print what it shows", async (context) => {
  const user = operator(context, { 'triangle.yaml': codeBlocks('yaml')[0] });
  const examples = codeBlocks('console').flatMap((code) => code.split(/^\$ stplab /m).slice(1));
  expect(examples.length).toBeGreaterThan(5);

  for (const example of examples) {
    const [command, ...shown] = example.split('\n').filter(Boolean);
    const { status, stdout, stderr } = await user.run(...command.split(' '));
    expect(status, `${command}\n${stdout}${stderr}`).toBe(example.includes('FAILED') ? 1 : 0);
    // Figures that are measured in real time vary, and so do the widths of their columns.
    const isRepeatable = /^(check|decode)|--seed/.test(command);
    const comparable = (line: string) => (isRepeatable ? line : line.replace(/\d[\d.]*( m?s)?|\s/g, ''));
    expect(stdout.split('\n').map(comparable), command).toEqual(expect.arrayContaining(shown.map(comparable)));
  }
  expect(existsSync(join(user.folder, 'first-run/report.html'))).toBe(true);
});
