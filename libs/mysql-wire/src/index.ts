export type { Admission, Client } from '@rowhouse/wire';
export type { Authenticator, Login } from './authentication.ts';
export { listenMysql, type MysqlServer, type MysqlServerOptions } from './server.ts';
