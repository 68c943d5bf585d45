export * from './computed-table.ts';
export * from './data-source.ts';
export * from './duplicate-entry.ts';
export * from './index-driver.ts';
export * from './schema.ts';
export * from './table.ts';
export * from './work.ts';
export * from './write-lock.ts';
