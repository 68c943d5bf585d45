export { TabularError } from './errors.ts';
export * from './import/import-table.ts';
export { formatNamed, openTableFile } from './read/open-table-file.ts';
export type { FileFormat, ReadOptions, TableFile } from './read/table-file.ts';
export { decodeText, readText } from './read/text.ts';
export * from './write/export-rows.ts';
export * from './write/row-writers.ts';
