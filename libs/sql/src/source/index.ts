export * from './data-source.ts';
export * from './schema.ts';
export * from './table.ts';
export * from './work.ts';
