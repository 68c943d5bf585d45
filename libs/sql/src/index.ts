export * from './engine/execution.ts';
export * from './source/index.ts';
