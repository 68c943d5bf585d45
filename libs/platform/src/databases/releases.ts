import { tagRef } from '@rowhouse/history';
import { type Access, requireRole } from '../access/access.ts';
import { PlatformError } from '../errors.ts';
import { recordOn } from '../events/events.ts';
import type { Account, Release } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import type { DatabaseView } from '../reading/view.ts';
import { type Page, type PageRequest, pageByNumber } from '../store/page.ts';
import { type Queries, unlessDuplicate } from '../store/prisma.ts';
import { changeRefs, planTag } from '../writing/refs.ts';

export type AuthoredRelease = Release & { readonly author: Account };

export interface NewRelease {
  readonly tag: string;
  readonly title: string;
  readonly description: string;
  readonly commitSha?: string;
  readonly createTagIfNotExists: boolean;
}

async function tagFor(platform: Platform, access: Access, view: DatabaseView, release: NewRelease) {
  const { tag: name, commitSha } = release;
  const tag = view.refs.tags.get(name);
  if (!tag && release.createTagIfNotExists) {
    return planTag(platform, access, view, { name, from: await view.resolve(commitSha), message: release.title });
  }
  if (!tag)
    throw new PlatformError('NOT_FOUND', `There is no tag ${name}. Make it first, or ask for it to be created.`);
  const commit = await view.resolve(tagRef(name));
  if (commitSha && (await view.resolve(commitSha)) !== commit) {
    throw new PlatformError('CONFLICT', `The tag ${name} is at ${commit}, not at ${commitSha}. Choose another tag.`);
  }
  return { changes: [], expect: [{ ref: tagRef(name), at: tag }], result: { commit } };
}

export async function createRelease(platform: Platform, access: Access, release: NewRelease): Promise<AuthoredRelease> {
  const authorId = requireRole(access, 'write', 'publish a release').id;
  const { tag, title, description } = release;
  const key = { databaseId: access.database.id, tag };
  await changeRefs(platform, access, async (view) => {
    const move = await tagFor(platform, access, view, release);
    const within = async (tx: Queries): Promise<void> => {
      const data = { ...key, title, description, authorId, commit: move.result.commit };
      await unlessDuplicate(tx.release.createMany({ data }), `The tag ${tag} already has a release.`);
      await recordOn(tx, access, 'release.published', { tag });
    };
    return { ...move, within };
  });
  return platform.prisma.release.findFirstOrThrow({ where: key, include: { author: true } });
}

export function listReleases(prisma: Queries, { database }: Access, page: PageRequest): Promise<Page<AuthoredRelease>> {
  return pageByNumber(page, 'id', (lt, take) =>
    prisma.release.findMany({
      where: { databaseId: database.id, id: { lt } },
      include: { author: true },
      orderBy: { id: 'desc' },
      take,
    }),
  );
}
