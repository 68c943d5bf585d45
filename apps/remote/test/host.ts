import { join } from 'node:path';
import { type Address, ZERO_ADDRESS } from '@rowhouse/chunks';
import { fsck, RefMap } from '@rowhouse/history';
import {
  actorOf,
  createUser,
  loadConfig,
  openPlatform,
  openSnapshot,
  type Platform,
  type Role,
} from '@rowhouse/platform';
import { createRemote } from '@rowhouse/remote';
import { freePort, scratchFolder } from '@rowhouse/test-support';
import { afterAll, beforeAll, expect } from 'vitest';
import { startApplicationDatabase } from '../../../libs/platform/test/application-database.ts';
import { openFrontDoor } from '../../standalone/src/front-door.ts';

export const PASSWORD = 'a password for tests';
/** The owner of each database, and two users who have a role only where a test gives one. */
export type UserName = 'owner' | 'helper' | 'stranger';

export interface TestDatabase {
  readonly id: number;
  readonly path: string;
  readonly url: string;
  /** Where its files are. */
  readonly folder: string;
  refs(): Promise<Record<string, Address>>;
  /** Fails unless all that the root reaches is present and sound. */
  verify(): Promise<void>;
  grant(user: UserName, role: Role): Promise<void>;
  protect(
    branch: string,
    rules?: Partial<Record<'requirePullRequest' | 'allowForcePush' | 'allowDeletion', boolean>>,
  ): Promise<void>;
}

/** A platform with the remote in front of it, on loopback, for the tests of one file. */
export class Host {
  platform!: Platform;
  origin!: string;
  /** Added to the clock by which links expire. */
  clockShift = 0;
  /** Sees each request first. */
  spy: Parameters<typeof openFrontDoor>[2]['http1'] | undefined;
  #stops: (() => Promise<void>)[] = [];
  #databases = 0;

  async start(env: Record<string, string> = {}): Promise<void> {
    const server = await startApplicationDatabase();
    this.#stops.push(server.stop);
    const port = await freePort();
    this.origin = `http://127.0.0.1:${port}`;
    const config = loadConfig(scratchFolder(), {
      ...server.env,
      DEFAULT_USER_PASSWORD: PASSWORD,
      ROWHOUSE_DEFAULT_USER: 'owner',
      ROWHOUSE_DEFAULT_USER_EMAIL: 'owner@example.test',
      ROWHOUSE_BASE_URL: this.origin,
      ...env,
    });
    this.platform = await openPlatform(config);
    this.#stops.push(this.platform.close);
    for (const name of ['helper', 'stranger']) {
      await createUser(this.platform.prisma, null, { name, email: `${name}@example.test`, password: PASSWORD });
    }
    const remote = createRemote(this.platform, () => Date.now() + this.clockShift);
    const handle = (request, response) => {
      this.spy?.(request, response);
      remote.handle(request, response);
    };
    const door = await openFrontDoor('127.0.0.1', port, { http1: handle, http2: handle });
    this.#stops.push(remote.close, () => door.close(0));
  }

  async stop(): Promise<void> {
    for (const stop of this.#stops.toReversed()) await stop();
  }

  async actor(name: UserName) {
    return actorOf(await this.platform.prisma.account.findFirstOrThrow({ where: { name } }), this.platform.config);
  }

  async newDatabase(visibility: 'public' | 'private' = 'public'): Promise<TestDatabase> {
    const { prisma, hosted, config } = this.platform;
    const name = `db${++this.#databases}`;
    const { id } = await prisma.database.create({
      data: { name, visibility, ownerId: (await this.actor('owner')).id },
    });
    return {
      id,
      path: `owner/${name}`,
      url: `${this.origin}/owner/${name}`,
      folder: join(config.dataDir, 'hosted', `${id}`),
      refs: async () => {
        using store = openSnapshot(await hosted.snapshot(id));
        return Object.fromEntries(RefMap.load(store, store.root()).list());
      },
      verify: async () => {
        using store = openSnapshot(await hosted.snapshot(id));
        expect(store.root()).not.toBe(ZERO_ADDRESS);
        expect(fsck(store, store.root()).problems).toEqual([]);
      },
      grant: async (user, role) => {
        await prisma.collaborator.create({ data: { databaseId: id, userId: (await this.actor(user)).id, role } });
      },
      protect: async (branch, rules = {}) => {
        const none = { requirePullRequest: false, requiredApprovals: 0, allowForcePush: false, allowDeletion: false };
        await prisma.branchProtection.deleteMany({ where: { databaseId: id, branch } });
        await prisma.branchProtection.create({ data: { databaseId: id, branch, ...none, ...rules } });
      },
    };
  }
}

export function useHost(env?: Record<string, string>): Host {
  const host = new Host();
  beforeAll(() => host.start(env));
  afterAll(() => host.stop());
  return host;
}
