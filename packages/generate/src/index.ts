export { generateLab, MAX_GENERATED_BRIDGES } from './generate.ts';
export { randomLab, type RandomLabOptions } from './random-lab.ts';
export { withProtocol } from './with-protocol.ts';
