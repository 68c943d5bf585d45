import { existsSync } from 'node:fs';
import { statfs } from 'node:fs/promises';
import { activityIn, mailStatus, type Platform } from '@rowhouse/platform';
import { statusRoutes } from '../contract/status.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

@Serves(statusRoutes)
export class StatusController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async adminGetStatus({ query }: Call<'adminGetStatus'>): Reply<'adminGetStatus'> {
    const { prisma, config } = this.platform;
    const { bavail, blocks, bsize } = await statfs(existsSync(config.dataDir) ? config.dataDir : config.dir);
    const mail = await mailStatus(this.platform);
    return {
      data: {
        ...(await activityIn(this.platform, query.period)),
        users: await prisma.account.count({ where: { kind: 'user' } }),
        databases: await prisma.database.count(),
        jobsRunning: await prisma.job.count({ where: { status: 'running' } }),
        jobsQueued: await prisma.job.count({ where: { status: 'queued' } }),
        mailProblem: mail.state === 'failing' ? mail.problem : null,
        disk: { freeBytes: bavail * bsize, totalBytes: blocks * bsize },
      },
    };
  }
}
