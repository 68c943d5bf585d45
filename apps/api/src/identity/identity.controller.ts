import {
  changeAddress,
  type Platform,
  PlatformError,
  pendingAddress,
  RateLimit,
  requestPasswordReset,
  resetPassword,
  sendVerification,
  verifyAddress,
} from '@rowhouse/platform';
import { identityRoutes } from '../contract/identity.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

@Serves(identityRoutes)
export class IdentityController {
  private readonly resets = new RateLimit('password resets from this address', 30, 3_600_000);

  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async getEmailSettings({ actor }: Call<'getEmailSettings'>): Reply<'getEmailSettings'> {
    const { prisma } = this.platform;
    const { mailLevel } = await prisma.account.findUniqueOrThrow({ where: { id: actor.id } });
    return { data: { mailLevel, pendingAddress: await pendingAddress(prisma, actor) } };
  }

  async setMailLevel({ actor, body }: Call<'setMailLevel'>): Reply<'setMailLevel'> {
    await this.platform.prisma.account.updateMany({ where: { id: actor.id }, data: body });
  }

  async changeEmail({ actor, body, request }: Call<'changeEmail'>): Reply<'changeEmail'> {
    await this.platform.auth.confirmPassword(actor.name, body.password, request.ip);
    await changeAddress(this.platform, actor, body.address);
  }

  async sendVerification({ actor }: Call<'sendVerification'>): Reply<'sendVerification'> {
    const { prisma } = this.platform;
    const pending = await pendingAddress(prisma, actor);
    if (!pending && (await prisma.account.count({ where: { id: actor.id, emailVerified: true } }))) {
      throw new PlatformError('CONFLICT', 'Your address is verified already.');
    }
    await sendVerification(this.platform, actor, pending ?? actor.email);
  }

  verifyEmail({ actor, body, request }: Call<'verifyEmail'>): Reply<'verifyEmail'> {
    return verifyAddress(this.platform, actor, body, request.ip);
  }

  requestPasswordReset({ body, request }: Call<'requestPasswordReset'>): Reply<'requestPasswordReset'> {
    this.resets.take(request.ip);
    return requestPasswordReset(this.platform, body.username);
  }

  async resetPassword({ body }: Call<'resetPassword'>): Reply<'resetPassword'> {
    return { data: { username: await resetPassword(this.platform, body.token, body.password) } };
  }
}
