import { deleteMirror, findMirror, listJobs, type Platform, requestMirrorUpdate, saveMirror } from '@rowhouse/platform';
import { mirrorRoutes } from '../contract/mirrors.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { accepted, presentOperation } from '../operations/presenters.ts';

@Serves(mirrorRoutes)
export class MirrorsController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async getMirror({ access }: Pick<Call<'getMirror'>, 'access'>): Reply<'getMirror'> {
    const { prisma } = this.platform;
    const mirror = await findMirror(prisma, access);
    if (!mirror) return { data: null };
    const { url, credentials, intervalMinutes, dueAt, jobUuid } = mirror;
    const [job] = (await listJobs(prisma, { uuid: jobUuid }, { limit: 1 })).items;
    const lastUpdate = job ? presentOperation(access.database, job) : null;
    return { data: { url, hasCredentials: credentials !== null, intervalMinutes, nextUpdateAt: dueAt, lastUpdate } };
  }

  async putMirror({ access, body }: Call<'putMirror'>): Reply<'putMirror'> {
    await saveMirror(this.platform, access, body);
    return this.getMirror({ access });
  }

  deleteMirror({ access }: Call<'deleteMirror'>): Reply<'deleteMirror'> {
    return deleteMirror(this.platform, access);
  }

  async updateMirror({ access }: Call<'updateMirror'>): Reply<'updateMirror'> {
    return accepted(await requestMirrorUpdate(this.platform, access));
  }
}
