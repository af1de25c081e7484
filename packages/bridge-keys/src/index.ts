export type * from './keys.ts';
export * from './merge-keys.ts';
export * from './number-list.ts';
export * from './path-cost.ts';
export * from './port-name.ts';
export * from './speed.ts';
