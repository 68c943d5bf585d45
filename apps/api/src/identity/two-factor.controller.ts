import {
  disableTwoFactor,
  enableTwoFactor,
  type Platform,
  PlatformError,
  proposeTwoFactor,
  renewRecoveryCodes,
  userNamed,
} from '@rowhouse/platform';
import { twoFactorRoutes } from '../contract/identity.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { signInSecret, startSignIn } from '../http/sign-in-cookie.ts';

@Serves(twoFactorRoutes)
export class TwoFactorController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async getTwoFactor({ actor: { id } }: Pick<Call<'getTwoFactor'>, 'actor'>): Reply<'getTwoFactor'> {
    const { prisma } = this.platform;
    const enabled = (await prisma.account.count({ where: { id, totpSecret: { not: null } } })) > 0;
    return { data: { enabled, recoveryCodesLeft: await prisma.recoveryCode.count({ where: { userId: id } }) } };
  }

  async proposeTwoFactor({ actor }: Call<'proposeTwoFactor'>): Reply<'proposeTwoFactor'> {
    return { data: proposeTwoFactor(this.platform.config, actor) };
  }

  async enableTwoFactor({ actor, body, request, reply }: Call<'enableTwoFactor'>): Reply<'enableTwoFactor'> {
    const { auth, prisma, config } = this.platform;
    await auth.confirmPassword(actor.name, body.password, request.ip);
    const recoveryCodes = await enableTwoFactor(prisma, config, actor, body);
    if (signInSecret(request)) await startSignIn(this.platform, reply, actor.id);
    return { data: { recoveryCodes } };
  }

  async disableTwoFactor(call: Call<'disableTwoFactor'>): Reply<'disableTwoFactor'> {
    await this.confirmBothFactors(call);
    await disableTwoFactor(this.platform.prisma, call.actor, call.actor);
  }

  async renewRecoveryCodes(call: Call<'renewRecoveryCodes'>): Reply<'renewRecoveryCodes'> {
    await this.confirmBothFactors(call);
    return { data: { recoveryCodes: await renewRecoveryCodes(this.platform.prisma, call.actor) } };
  }

  async adminDisableTwoFactor({ actor, params }: Call<'adminDisableTwoFactor'>): Reply<'adminDisableTwoFactor'> {
    const { prisma } = this.platform;
    await disableTwoFactor(prisma, actor, await userNamed(prisma, params.name));
  }

  private async confirmBothFactors({ actor, body, request }: Call<'disableTwoFactor'>): Promise<void> {
    const { auth } = this.platform;
    if (!(await this.getTwoFactor({ actor })).data.enabled) throw new PlatformError('CONFLICT', 'Two-factor is off.');
    await auth.confirmPassword(actor.name, body.password, request.ip);
    await auth.fromPasswordAndCode(actor.name, body.password, body.code, request.ip);
  }
}
