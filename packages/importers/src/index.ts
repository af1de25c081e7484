export type { ImportOptions } from './assemble.ts';
export { type Imported, importLab } from './import-lab.ts';
export { isLabFile } from './is-lab-file.ts';
