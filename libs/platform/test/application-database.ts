import { startSqlServer } from '@rowhouse/db';
import { scratchFolder, startMariaDb } from '@rowhouse/test-support';

/** For `loadConfig`. */
export const testEnvironment = (port: number) => ({
  ROWHOUSE_DB_PORT: String(port),
  ROWHOUSE_DB_USER: 'root',
  DOLT_DOLTHUBAPI_PASSWORD: '',
  DEFAULT_USER_PASSWORD: 'first password',
  ROWHOUSE_SIGNING_KEY: 'a key for tests',
  ROWHOUSE_LOG_LEVEL: 'error',
});

/** Rowhouse's own engine, or MariaDB with `ROWHOUSE_TEST_DATABASE=mariadb`. */
export async function startApplicationDatabase(kind = process.env.ROWHOUSE_TEST_DATABASE) {
  const options = {
    dataDir: scratchFolder(),
    host: '127.0.0.1',
    port: 0,
    user: 'root',
    password: '',
    transactions: 'serial',
  } as const;
  const server = kind === 'mariadb' ? await startMariaDb() : await startSqlServer(options, console.error);
  return {
    env: testEnvironment(server.port),
    stop: () => ('stop' in server ? server.stop() : server.close()),
  };
}
