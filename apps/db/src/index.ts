export { type SqlServer, type SqlServerOptions, startSqlServer } from './sql-server.ts';
