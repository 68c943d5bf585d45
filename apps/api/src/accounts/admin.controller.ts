import {
  checkEmail,
  createUser,
  fullName,
  literally,
  type Platform,
  PlatformError,
  pageByNumber,
  pageByOffset,
  recordEvent,
  setPassword,
  unlessDuplicate,
  userNamed,
} from '@rowhouse/platform';
import { adminRoutes } from '../contract/accounts.ts';
import type { Call, Reply } from '../http/call.ts';
import { listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { presentEvent, presentUser } from './presenters.ts';

@Serves(adminRoutes)
export class AdminController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async adminListUsers({ query }: Call<'adminListUsers'>): Reply<'adminListUsers'> {
    const contains = literally(query.q ?? '');
    const page = await pageByOffset(pageAsked(query), (window) =>
      this.platform.prisma.account.findMany({
        where: { kind: 'user', OR: [{ name: { contains } }, { displayName: { contains } }, { email: { contains } }] },
        include: { signOnLinks: true },
        orderBy: { name: 'asc' },
        ...window,
      }),
    );
    return listed(page, presentUser);
  }

  async adminCreateUser({ actor, body: { username, ...user } }: Call<'adminCreateUser'>): Reply<'adminCreateUser'> {
    const account = await createUser(this.platform.prisma, actor, { ...user, name: username, emailVerified: true });
    return { data: presentUser(account) };
  }

  async adminUpdateUser({ actor, params, body }: Call<'adminUpdateUser'>): Reply<'adminUpdateUser'> {
    const { prisma } = this.platform;
    const { password, ...changes } = body;
    const user = await userNamed(prisma, params.name);
    if (user.id === actor.id && (changes.suspended || changes.isAdmin === false)) {
      throw new PlatformError('UNPROCESSABLE', 'You cannot suspend or demote yourself. Ask another administrator.');
    }
    if (changes.email) checkEmail(changes.email);
    if (password !== undefined) await setPassword(prisma, actor, user, password);
    return prisma.$transaction(async (tx) => {
      const data = { ...changes, emailVerified: changes.email ? true : undefined };
      const taken = `Another account already uses ${changes.email}.`;
      const account = await unlessDuplicate(
        tx.account.update({ where: { id: user.id }, data, include: { signOnLinks: true } }),
        taken,
      );
      if (Object.keys(changes).length > 0) {
        await recordEvent(tx, { kind: 'user.changed', actorId: actor.id, details: { user: user.name, ...changes } });
      }
      return { data: presentUser(account) };
    });
  }

  async adminListEvents({ query }: Call<'adminListEvents'>): Reply<'adminListEvents'> {
    const actor = query.actor ? { name: query.actor } : undefined;
    const page = await pageByNumber(pageAsked(query), 'id', (lt, take) =>
      this.platform.prisma.event.findMany({
        where: { id: { lt }, kind: query.q ? { startsWith: literally(query.q) } : undefined, actor },
        include: { actor: true, database: { include: { owner: true } } },
        orderBy: { id: 'desc' },
        take,
      }),
    );
    return listed(page, (event) => ({ ...presentEvent(event), database: event.database && fullName(event.database) }));
  }
}
