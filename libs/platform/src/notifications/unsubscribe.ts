import { signClaim, signedClaim } from '../accounts/sealing.ts';
import type { Config } from '../config/config.ts';
import { found } from '../errors.ts';
import type { Platform } from '../platform.ts';
import type { Topic } from './topic.ts';
import { setSubscribed } from './watching.ts';

/** It needs no sign-in, and never expires, so all that it can do is to stop mail. */
export function unsubscribeToken(config: Config, userId: number, { kind, id }: Topic): string {
  return signClaim(config, 'unsubscribe', `${userId}.${kind}.${id}`);
}

/** Mutes the conversation that the mail was about, or with `everything` turns the user's notification mail off. */
export async function unsubscribe({ prisma, config }: Platform, token: string, everything: boolean): Promise<void> {
  const broken = `This link is not whole. Copy all of it, or sign in at ${config.baseUrl}/settings/email.`;
  const [user, kind, topicId] = found(signedClaim(config, 'unsubscribe', token), broken).split('.');
  const [userId, id] = [Number(user), Number(topicId)];
  if (everything) return void (await prisma.account.updateMany({ where: { id: userId }, data: { mailLevel: 'none' } }));
  const exists = await (kind === 'pull' ? prisma.pull.count({ where: { id } }) : prisma.issue.count({ where: { id } }));
  if (exists) await setSubscribed(prisma, userId, { kind: kind as Topic['kind'], id }, false);
}
