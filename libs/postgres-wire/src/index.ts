export { listenPostgres, type PostgresServerOptions } from './server.ts';
export type { PasswordCheck } from './sign-in.ts';
