export type * from './accounts.ts';
export type * from './ddl.ts';
export type * from './names.ts';
export type * from './query.ts';
export type * from './session.ts';
export type * from './show.ts';
export type * from './statement.ts';
export type * from './writes.ts';
