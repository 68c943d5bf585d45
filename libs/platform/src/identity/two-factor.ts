import { Secret, TOTP } from 'otpauth';
import type { Actor } from '../accounts/actor.ts';
import { seal, unseal } from '../accounts/sealing.ts';
import { hashSecret } from '../accounts/secrets.ts';
import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import { recordEvent } from '../events/events.ts';
import type { Account, PrismaClient } from '../generated/client.ts';
import type { Queries } from '../store/prisma.ts';

const RECOVERY_CODES = 10;

/** People type codes with the spaces and dashes that they were shown in, and in either case. */
const bare = (code: string): string => code.replace(/[\s-]/g, '').toUpperCase();

/** The time step that a code belongs to. One step either way allows for clocks and slow typing. */
function stepOf(secret: string, code: string): number | undefined {
  if (!/^\d{6}$/.test(bare(code))) return undefined;
  const timestamp = Date.now();
  const totp = new TOTP({ secret });
  const drift = totp.validate({ token: bare(code), timestamp, window: 1 });
  return drift === null ? undefined : totp.counter({ timestamp }) + drift;
}

/** Nothing is stored until a code shows that the user's app has the secret. */
export function proposeTwoFactor({ baseUrl }: Config, { name }: Actor): { secret: string; uri: string } {
  const secret = new Secret({ size: 20 });
  const label = `${name}@${new URL(baseUrl).hostname}`;
  return { secret: secret.base32, uri: new TOTP({ issuer: 'Rowhouse', label, secret }).toString() };
}

/** 80 bits each, which is enough for a fast hash to protect. */
async function replaceRecoveryCodes(tx: Queries, userId: number): Promise<string[]> {
  const codes = Array.from({ length: RECOVERY_CODES }, () => new Secret({ size: 10 }).base32);
  await tx.recoveryCode.deleteMany({ where: { userId } });
  await tx.recoveryCode.createMany({ data: codes.map((code) => ({ userId, secretHash: hashSecret(code) })) });
  return codes.map((code) => code.toLowerCase().replace(/.{4}(?!$)/g, '$&-'));
}

/** Signs the user out of every browser, since those were let in by a password alone. Gives the recovery codes. */
export async function enableTwoFactor(
  prisma: PrismaClient,
  config: Config,
  { id, name }: Actor,
  { secret, code }: { secret: string; code: string },
): Promise<string[]> {
  const totpStep = stepOf(secret, code);
  if (totpStep === undefined) {
    throw new PlatformError('UNPROCESSABLE', "That code is wrong. Check your device's clock, and try the next one.");
  }
  return prisma.$transaction(async (tx) => {
    const data = { totpSecret: seal(config, secret), totpStep };
    const { count } = await tx.account.updateMany({ where: { id, totpSecret: null }, data });
    if (count === 0)
      throw new PlatformError('CONFLICT', 'Two-factor is on already. Turn it off to use another device.');
    await tx.signIn.deleteMany({ where: { userId: id } });
    await recordEvent(tx, { kind: 'user.two_factor_enabled', actorId: id, details: { user: name } });
    return replaceRecoveryCodes(tx, id);
  });
}

export function renewRecoveryCodes(prisma: PrismaClient, { id, name }: Actor): Promise<string[]> {
  return prisma.$transaction(async (tx) => {
    await recordEvent(tx, { kind: 'user.recovery_codes_renewed', actorId: id, details: { user: name } });
    return replaceRecoveryCodes(tx, id);
  });
}

export function disableTwoFactor(
  prisma: PrismaClient,
  by: Actor,
  { id, name }: Pick<Account, 'id' | 'name'>,
): Promise<void> {
  return prisma.$transaction(async (tx) => {
    await tx.account.updateMany({ where: { id }, data: { totpSecret: null, totpStep: 0 } });
    await tx.recoveryCode.deleteMany({ where: { userId: id } });
    await recordEvent(tx, { kind: 'user.two_factor_disabled', actorId: by.id, details: { user: name } });
  });
}

/** Takes a code from the app, or a recovery code. Either works once, even when two requests bring it together. */
export async function spendCode(
  prisma: Queries,
  config: Config,
  { id, totpSecret }: Account,
  code: string,
): Promise<boolean> {
  if (!totpSecret) return false;
  if (bare(code).length > 6) {
    return (
      (await prisma.recoveryCode.deleteMany({ where: { userId: id, secretHash: hashSecret(bare(code)) } })).count > 0
    );
  }
  const totpStep = stepOf(unseal(config, totpSecret, 'Use a recovery code.'), code);
  if (totpStep === undefined) return false;
  return (await prisma.account.updateMany({ where: { id, totpStep: { lt: totpStep } }, data: { totpStep } })).count > 0;
}
