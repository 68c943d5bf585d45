export type { Admission, Authenticator, Client, Login } from './authentication.ts';
export { listenMysql, type MysqlServer, type MysqlServerOptions } from './server.ts';
