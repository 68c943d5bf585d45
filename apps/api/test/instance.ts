import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { startJobs } from '@rowhouse/jobs';
import { createUser, hashSecret, loadConfig, newSecret, openPlatform, TOKEN_PREFIX } from '@rowhouse/platform';
import { scratchFolder } from '@rowhouse/test-support';
import { afterAll, expect } from 'vitest';
import { startApplicationDatabase } from '../../../libs/platform/test/application-database.ts';
import { createApi } from '../src/index.ts';
import { Client } from './client.ts';

export const PASSWORD = 'correct horse battery';

/** The API, a job runner and an application database, for the length of one test file. */
export async function startInstance(env: Record<string, string> = {}) {
  const database = await startApplicationDatabase();
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const config = loadConfig(scratchFolder(), {
    ...database.env,
    DEFAULT_USER_PASSWORD: PASSWORD,
    ROWHOUSE_BASE_URL: url,
    ...env,
  });
  const platform = await openPlatform(config);
  const api = await createApi(platform);
  let jobs = startJobs(platform);
  server.on('request', api.handle);

  const faults: string[] = [];
  const client = (headers: Record<string, string>, name = '') => new Client(url, headers, name, faults);
  const signedIn = async ({ id, name }: { id: number; name: string }) => {
    const token = newSecret(TOKEN_PREFIX);
    await platform.prisma.token.create({ data: { userId: id, name: 'tests', secretHash: hashSecret(token) } });
    return client({ authorization: `Bearer ${token}` }, name);
  };

  afterAll(async () => {
    server.closeAllConnections();
    server.close();
    await jobs.stop();
    await api.close();
    await platform.close();
    await database.stop();
    expect(faults).toEqual([]);
  });

  return {
    url,
    platform,
    client,
    anonymous: client({}),
    admin: await signedIn(await platform.prisma.account.findFirstOrThrow({ where: { name: 'admin' } })),
    async user(name: string) {
      const user = { name, email: `${name}@example.test`, password: PASSWORD, emailVerified: true };
      return signedIn(await createUser(platform.prisma, null, user));
    },
    /** Jobs that `work` queues start only once it has ended. */
    async withJobsHeld<T>(work: () => Promise<T>): Promise<T> {
      await jobs.stop();
      try {
        return await work();
      } finally {
        jobs = startJobs(platform);
      }
    },
  };
}
