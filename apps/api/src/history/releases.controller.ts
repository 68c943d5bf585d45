import {
  type AuthoredRelease,
  changed,
  createRelease,
  listReleases,
  type Platform,
  recordOn,
} from '@rowhouse/platform';
import { releaseRoutes } from '../contract/history.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

function presentRelease(release: AuthoredRelease): Data<'listReleases'> {
  return { ...release, commitSha: release.commit, creator: release.author.name };
}

@Serves(releaseRoutes)
export class ReleasesController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listReleases({ access, query }: Call<'listReleases'>): Reply<'listReleases'> {
    return listed(await listReleases(this.platform.prisma, access, pageAsked(query)), presentRelease);
  }

  async createRelease({ access, body }: Call<'createRelease'>): Reply<'createRelease'> {
    return { data: presentRelease(await createRelease(this.platform, access, body)) };
  }

  updateRelease({ access, params: { tag }, body }: Call<'updateRelease'>): Reply<'updateRelease'> {
    const where = { databaseId: access.database.id, tag };
    return this.platform.prisma.$transaction(async (tx) => {
      changed(
        await tx.release.updateMany({ where, data: { ...body, updatedAt: new Date() } }),
        `The tag ${tag} has no release.`,
      );
      return { data: presentRelease(await tx.release.findFirstOrThrow({ where, include: { author: true } })) };
    });
  }

  deleteRelease({ access, params: { tag } }: Call<'deleteRelease'>): Reply<'deleteRelease'> {
    return this.platform.prisma.$transaction(async (tx) => {
      changed(
        await tx.release.deleteMany({ where: { databaseId: access.database.id, tag } }),
        `The tag ${tag} has no release.`,
      );
      await recordOn(tx, access, 'release.deleted', { tag });
    });
  }
}
