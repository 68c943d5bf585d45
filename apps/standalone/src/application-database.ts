import { join } from 'node:path';
import type { SqlServer } from '@rowhouse/db';
import { startSqlServerThread, type ThreadEvents } from '@rowhouse/db/thread';
import type { Config } from '@rowhouse/platform';
import { LOOPBACK } from './addresses.ts';

/** Whether the administrator named a server for the application database, in place of the embedded one. */
export function usesExternalDatabase(env: NodeJS.ProcessEnv = process.env): boolean {
  return Boolean(env.ROWHOUSE_DB_HOST || env.ROWHOUSE_DB_SOCKET);
}

/** By default on a free loopback port, which only this instance's password opens. */
export function startApplicationDatabase(
  config: Config,
  events: ThreadEvents,
  address = { host: LOOPBACK, port: 0 },
): Promise<SqlServer> {
  const { user, password } = config.applicationDatabase;
  const dataDir = join(config.dataDir, 'application');
  return startSqlServerThread({ ...address, dataDir, user, password, transactions: 'serial' }, events);
}

export function withEmbeddedDatabase(config: Config, port: number): Config {
  return { ...config, applicationDatabase: { ...config.applicationDatabase, host: LOOPBACK, port } };
}
