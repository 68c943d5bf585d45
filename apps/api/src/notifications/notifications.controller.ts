import {
  accessRequestsFor,
  countUnread,
  findTopic,
  followingOf,
  type InboxItem,
  invitationsFor,
  listInbox,
  markInbox,
  type Platform,
  type Reason,
  setSubscribed,
  setWatchLevel,
  unsubscribe,
  watchLevelOf,
} from '@rowhouse/platform';
import { notificationRoutes } from '../contract/notifications.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

function present({ database, pull, issue, ...item }: InboxItem): Data<'listNotifications'> {
  return {
    ...item,
    ...((pull ?? issue) as NonNullable<typeof pull>),
    database: { owner: database.owner.name, name: database.name },
    kind: pull ? 'pull' : 'issue',
    reason: item.reason as Reason,
    actor: item.actorName,
  };
}

@Serves(notificationRoutes)
export class NotificationsController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listNotifications({ actor, query }: Call<'listNotifications'>): Reply<'listNotifications'> {
    return listed(await listInbox(this.platform.prisma, actor, pageAsked(query), query.unread), present);
  }

  async countNotifications({ actor }: Call<'countNotifications'>): Reply<'countNotifications'> {
    const { prisma } = this.platform;
    const invitations = await invitationsFor(prisma, actor);
    const accessRequests = (await accessRequestsFor(prisma, actor)).length;
    return { data: { unread: await countUnread(prisma, actor), invitations: invitations.length, accessRequests } };
  }

  markNotifications({ actor, body }: Call<'markNotifications'>): Reply<'markNotifications'> {
    return markInbox(this.platform.prisma, actor, body);
  }

  async getWatch({ access }: Call<'getWatch'>): Reply<'getWatch'> {
    return { data: { level: await watchLevelOf(this.platform.prisma, access) } };
  }

  setWatch({ access, body }: Call<'setWatch'>): Reply<'setWatch'> {
    return setWatchLevel(this.platform.prisma, access, body.level);
  }

  getPullSubscription(call: Call<'getPullSubscription'>): Reply<'getPullSubscription'> {
    return this.subscription('pull', call);
  }

  setPullSubscription(call: Call<'setPullSubscription'>): Reply<'setPullSubscription'> {
    return this.subscribe('pull', call);
  }

  getIssueSubscription(call: Call<'getIssueSubscription'>): Reply<'getIssueSubscription'> {
    return this.subscription('issue', call);
  }

  setIssueSubscription(call: Call<'setIssueSubscription'>): Reply<'setIssueSubscription'> {
    return this.subscribe('issue', call);
  }

  unsubscribe({ query }: Call<'unsubscribe'>): Reply<'unsubscribe'> {
    return unsubscribe(this.platform, query.token, query.everything);
  }

  private async subscription(
    kind: 'pull' | 'issue',
    { access, params }: Call<'getPullSubscription'>,
  ): Reply<'getPullSubscription'> {
    const { prisma } = this.platform;
    return { data: await followingOf(prisma, access, await findTopic(prisma, access, kind, params.number)) };
  }

  private async subscribe(
    kind: 'pull' | 'issue',
    { actor, access, params, body }: Call<'setPullSubscription'>,
  ): Promise<void> {
    const { prisma } = this.platform;
    await setSubscribed(prisma, actor.id, await findTopic(prisma, access, kind, params.number), body.subscribed);
  }
}
