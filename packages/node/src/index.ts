export { decodeMessage, encodeMessage, MAX_MESSAGE_BYTES } from './control-codec.ts';
export * from './model.ts';
export { Node } from './node.ts';
export { CHARTS } from '@stplab/protocol';
export { clockId } from './own-process.ts';
export type { ProbeShortcut } from './probe-shortcut.ts';
export { readSecret } from './read-secret.ts';
