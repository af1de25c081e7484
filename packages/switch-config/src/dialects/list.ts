// The list of dialects. Each line adds one, and their order does not matter.
export { catos } from './catos.ts';
export { eos } from './eos.ts';
export { ios } from './ios.ts';
export { nxOs } from './nx-os.ts';
