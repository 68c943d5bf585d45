import { mailStatus, type Platform, pageByNumber, retryMail, sendTestMail } from '@rowhouse/platform';
import { mailRoutes } from '../contract/notifications.ts';
import type { Call, Reply } from '../http/call.ts';
import { listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

@Serves(mailRoutes)
export class MailController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async adminGetMail(): Reply<'adminGetMail'> {
    return { data: await mailStatus(this.platform) };
  }

  async adminListMail({ query }: Call<'adminListMail'>): Reply<'adminListMail'> {
    const page = await pageByNumber(pageAsked(query), 'id', (lt, take) =>
      this.platform.prisma.mail.findMany({
        where: { id: { lt } },
        omit: { content: true },
        orderBy: { id: 'desc' },
        take,
      }),
    );
    return listed(page, (mail) => ({ ...mail, nextAttemptAt: mail.status === 'pending' ? mail.dueAt : null }));
  }

  adminSendTestMail({ body }: Call<'adminSendTestMail'>): Reply<'adminSendTestMail'> {
    return sendTestMail(this.platform, body.to);
  }

  adminRetryMail(): Reply<'adminRetryMail'> {
    return retryMail(this.platform);
  }
}
