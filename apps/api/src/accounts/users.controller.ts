import {
  type Actor,
  found,
  literally,
  type Platform,
  PlatformError,
  pageByOffset,
  RateLimit,
  setPassword,
  signUp,
} from '@rowhouse/platform';
import { userRoutes } from '../contract/accounts.ts';
import type { Call, Reply } from '../http/call.ts';
import { listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { endSignIn, signInSecret, startSignIn } from '../http/sign-in-cookie.ts';
import { presentProfile, presentUser } from './presenters.ts';

@Serves(userRoutes)
export class UsersController {
  private readonly signUps = new RateLimit('new accounts from this address', 100, 3_600_000);

  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async signIn({ body, request, reply }: Call<'signIn'>): Reply<'signIn'> {
    const actor = await this.platform.auth.fromPasswordAndCode(body.username, body.password, body.code, request.ip);
    await startSignIn(this.platform, reply, actor.id);
    return this.getUser({ actor });
  }

  signOut({ request, reply }: Call<'signOut'>): Reply<'signOut'> {
    return endSignIn(this.platform, request, reply);
  }

  async getSession({ actor }: Call<'getSession'>): Reply<'getSession'> {
    return actor ? this.getUser({ actor }) : { data: null };
  }

  async signUp({ body, request, reply }: Call<'signUp'>): Reply<'signUp'> {
    this.signUps.take(request.ip);
    const { username, ...user } = body;
    const account = await signUp(this.platform, { ...user, name: username });
    if (!account.mustVerify) await startSignIn(this.platform, reply, account.id);
    return { data: { ...presentUser(account), mustVerify: account.mustVerify } };
  }

  async getUser({ actor }: { actor: Actor }): Reply<'getUser'> {
    const account = await this.platform.prisma.account.findUniqueOrThrow({
      where: { id: actor.id },
      include: { signOnLinks: true },
    });
    return { data: { ...presentUser(account), isAdmin: actor.isAdmin } };
  }

  async updateUser({ actor, body }: Call<'updateUser'>): Reply<'updateUser'> {
    await this.platform.prisma.account.updateMany({ where: { id: actor.id }, data: body });
    return this.getUser({ actor });
  }

  async changePassword({ actor, body, request, reply }: Call<'changePassword'>): Reply<'changePassword'> {
    if (await this.platform.prisma.account.count({ where: { id: actor.id, passwordHash: null } }))
      throw new PlatformError('UNPROCESSABLE', 'Your identity provider keeps your password. Change it there.');
    await this.platform.auth.confirmPassword(actor.name, body.currentPassword, request.ip);
    await setPassword(this.platform.prisma, actor, actor, body.newPassword);
    if (signInSecret(request)) await startSignIn(this.platform, reply, actor.id);
  }

  async listUsers({ query }: Call<'listUsers'>): Reply<'listUsers'> {
    const contains = literally(query.q ?? '');
    const page = await pageByOffset(pageAsked(query), (window) =>
      this.platform.prisma.account.findMany({
        where: { kind: 'user', suspended: false, OR: [{ name: { contains } }, { displayName: { contains } }] },
        orderBy: { name: 'asc' },
        ...window,
      }),
    );
    return listed(page, presentProfile);
  }

  async getProfile({ params: { name } }: Call<'getProfile'>): Reply<'getProfile'> {
    const account = await this.platform.prisma.account.findUnique({ where: { name } });
    return { data: presentProfile(found(account, `There is no user or organization ${name}. Check the spelling.`)) };
  }
}
