import {
  type Access,
  type Actor,
  createDatabase,
  createMirror,
  deleteDatabase,
  initializeDatabase,
  type Platform,
  requestFork,
  updateDatabase,
} from '@rowhouse/platform';
import { databaseRoutes } from '../contract/databases.ts';
import type { Call, Reply } from '../http/call.ts';
import { asItIs, listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { accepted } from '../operations/presenters.ts';
import { DatabasesService } from './databases.service.ts';

@Serves(databaseRoutes)
export class DatabasesController {
  constructor(
    @InjectPlatform() private readonly platform: Platform,
    private readonly databases: DatabasesService,
  ) {}

  async listDatabases({ actor, query }: Call<'listDatabases'>): Reply<'listDatabases'> {
    return listed(await this.databases.list(actor, query, pageAsked(query)), asItIs);
  }

  async createDatabase({ actor, body }: Call<'createDatabase'>): Reply<'createDatabase'> {
    const { initialize, mirror, ...database } = body;
    const access = await (mirror
      ? createMirror(this.platform, actor, database, mirror)
      : createDatabase(this.platform, actor, database));
    if (initialize && !mirror) await initializeDatabase(this.platform, access);
    return { data: await this.databases.describe(access) };
  }

  async getDatabase({ access }: Call<'getDatabase'>): Reply<'getDatabase'> {
    return { data: await this.databases.describe(access) };
  }

  async updateDatabase({ access, body }: Call<'updateDatabase'>): Reply<'updateDatabase'> {
    const changes = { ...body, wholeRowTables: body.wholeRowTables && JSON.stringify(body.wholeRowTables) };
    return { data: await this.databases.describe(await updateDatabase(this.platform, access, changes)) };
  }

  deleteDatabase({ access }: Call<'deleteDatabase'>): Reply<'deleteDatabase'> {
    return deleteDatabase(this.platform, access);
  }

  async listForks({ actor, access, query }: Call<'listForks'>): Reply<'listForks'> {
    return listed(await this.databases.list(actor, { parentId: access.database.id }, pageAsked(query)), asItIs);
  }

  async createFork({ access, body }: Call<'createFork'>): Reply<'createFork'> {
    return accepted(await requestFork(this.platform, access, body));
  }

  star({ actor, access }: Call<'star'>): Reply<'star'> {
    return this.setStar(actor, access, true);
  }

  unstar({ actor, access }: Call<'unstar'>): Reply<'unstar'> {
    return this.setStar(actor, access, false);
  }

  private setStar(actor: Actor, { database: { id } }: Access, starred: boolean): Promise<void> {
    const key = { databaseId: id, userId: actor.id };
    return this.platform.prisma.$transaction(async (tx) => {
      // Taken first, or two stars would each hold the row for their foreign key, and wait for the other to count.
      await tx.$queryRaw`SELECT id FROM \`Database\` WHERE id = ${id} FOR UPDATE`;
      await (starred ? tx.star.createMany({ data: key, skipDuplicates: true }) : tx.star.deleteMany({ where: key }));
      await tx.database.updateMany({
        where: { id },
        data: { starCount: await tx.star.count({ where: { databaseId: id } }) },
      });
    });
  }
}
