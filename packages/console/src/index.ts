export type { ConsoleBackend } from './backend.ts';
export { Console, type Reply } from './console.ts';
