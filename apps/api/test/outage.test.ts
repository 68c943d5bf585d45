import { once } from 'node:events';
import { createServer } from 'node:http';
import { startSqlServer } from '@rowhouse/db';
import { loadConfig, openPlatform } from '@rowhouse/platform';
import { freePort, scratchFolder } from '@rowhouse/test-support';
import { expect, it, onTestFinished } from 'vitest';
import { testEnvironment } from '../../../libs/platform/test/application-database.ts';
import { createApi } from '../src/index.ts';

it('says when the application database is away, and recovers when it is back', async () => {
  const options = { dataDir: scratchFolder(), host: '127.0.0.1', port: await freePort(), user: 'root', password: '' };
  let database = await startSqlServer(options, console.error);
  const platform = await openPlatform(
    loadConfig(scratchFolder(), { ...testEnvironment(options.port), ROWHOUSE_LOG_LEVEL: 'silent' }),
  );
  const api = await createApi(platform);
  const port = await freePort();
  const server = createServer(api.handle).listen(port, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await api.close();
    await platform.close();
    await database.close();
  });
  const statuses = () =>
    Promise.all(
      ['healthz', 'readyz', 'api/v2/users/admin'].map(
        async (path) => (await fetch(`http://127.0.0.1:${port}/${path}`)).status,
      ),
    );

  expect(await statuses()).toEqual([200, 200, 200]);
  await database.close();
  expect(await statuses()).toEqual([200, 503, 503]);
  database = await startSqlServer(options, console.error);
  await expect.poll(statuses, { timeout: 60_000 }).toEqual([200, 200, 200]);
});
