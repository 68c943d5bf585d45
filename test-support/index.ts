export * from './dolt.ts';
export * from './instance.ts';
export * from './mariadb.ts';
export * from './peers.ts';
export * from './postgres.ts';
export * from './random.ts';
export * from './scratch.ts';
