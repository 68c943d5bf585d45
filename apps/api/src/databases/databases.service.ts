import { Injectable } from '@nestjs/common';
import {
  type Access,
  type Actor,
  DatabaseView,
  fullName,
  literally,
  networkOf,
  type OwnedDatabase,
  type Page,
  type PageRequest,
  type Platform,
  type Prisma,
  pageByOffset,
  readableBy,
  sharedWith,
  wholeRowTablesOf,
} from '@rowhouse/platform';
import type { Data } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';

type Summary = Data<'listDatabases'>;

export interface DatabaseFilter {
  readonly q?: string;
  readonly owner?: string;
  readonly mine?: boolean;
  readonly starred?: boolean;
  readonly parentId?: number;
}

export const nameOf = ({ owner, name }: OwnedDatabase): { owner: string; name: string } => ({
  owner: owner.name,
  name,
});

/** Finds and describes databases, and never names or counts one that the caller may not read. */
@Injectable()
export class DatabasesService {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async list(actor: Actor | null, filter: DatabaseFilter, request: PageRequest): Promise<Page<Summary>> {
    if (!actor && (filter.mine || filter.starred)) return { items: [] };
    const conditions: Prisma.DatabaseWhereInput[] = [readableBy(actor), { parentId: filter.parentId }];
    for (const word of filter.q
      ?.split(/[\s/]+/)
      .filter(Boolean)
      .slice(0, 8) ?? []) {
      const contains = literally(word);
      conditions.push({
        OR: [{ name: { contains } }, { description: { contains } }, { owner: { name: { contains } } }],
      });
    }
    if (filter.owner) conditions.push({ owner: { name: filter.owner } });
    if (actor && filter.mine) conditions.push(sharedWith(actor));
    if (actor && filter.starred) conditions.push({ stars: { some: { userId: actor.id } } });
    const { items, nextToken } = await pageByOffset(request, (window) =>
      this.platform.prisma.database.findMany({
        where: { AND: conditions },
        include: { owner: true },
        orderBy: [{ updatedAt: 'desc' }, { id: 'desc' }],
        ...window,
      }),
    );
    return { items: await this.summarize(actor, items), nextToken };
  }

  async describe({ actor, database, role }: Access): Promise<Data<'getDatabase'>> {
    const { prisma, config } = this.platform;
    const databaseId = database.id;
    const [[summary], view, [root], forkNetworkCount, openIssueCount, star] = await Promise.all([
      this.summarize(actor, [database]),
      DatabaseView.open(this.platform, database),
      this.readable(actor, [database.networkRootId]),
      prisma.database.count({ where: { AND: [{ networkRootId: networkOf(database) }, readableBy(actor)] } }),
      prisma.issue.count({ where: { databaseId, state: 'open' } }),
      actor && prisma.star.findFirst({ where: { databaseId, userId: actor.id } }),
    ]);
    return {
      ...summary,
      ownerKind: database.owner.kind,
      networkRoot: root ? nameOf(root) : null,
      forkNetworkCount,
      role,
      starred: star !== null,
      defaultBranch: view.defaultBranch,
      deleteBranchAfterMerge: database.deleteBranchAfterMerge,
      wholeRowTables: wholeRowTablesOf(database),
      cloneUrl: `${config.baseUrl}/${fullName(database)}`,
      branchCount: view.refs.branches.size,
      tagCount: view.refs.tags.size,
      openIssueCount,
    };
  }

  async readable(actor: Actor | null, candidates: readonly (number | null)[]): Promise<OwnedDatabase[]> {
    const ids = candidates.filter((id) => id !== null);
    if (ids.length === 0) return [];
    return this.platform.prisma.database.findMany({
      where: { AND: [{ id: { in: ids } }, readableBy(actor)] },
      include: { owner: true },
    });
  }

  private async summarize(actor: Actor | null, databases: readonly OwnedDatabase[]): Promise<Summary[]> {
    const { prisma } = this.platform;
    const databaseId = { in: databases.map(({ id }) => id) };
    const [stores, parents] = await Promise.all([
      prisma.store.findMany({ where: { databaseId }, select: { databaseId: true, sizeBytes: true, updatedAt: true } }),
      this.readable(
        actor,
        databases.map(({ parentId }) => parentId),
      ),
    ]);
    return databases.map((database) => {
      const store = stores.find((row) => row.databaseId === database.id);
      const parent = parents.find(({ id }) => id === database.parentId);
      return {
        ...database,
        owner: database.owner.name,
        sizeBytes: Number(store?.sizeBytes ?? 0),
        lastWriteAt: store?.updatedAt ?? null,
        parent: parent ? nameOf(parent) : null,
      };
    });
  }
}
