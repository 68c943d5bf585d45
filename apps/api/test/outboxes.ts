import type { Platform } from '@rowhouse/platform';
import { type Letter, startMailServer } from '@rowhouse/test-support/receivers';
import { afterAll, expect } from 'vitest';
import { startInstance } from './instance.ts';

/** Waits until every event is announced, and every mail and delivery has had its first attempt. */
export async function settled({ prisma }: Platform): Promise<void> {
  const waiting = async () =>
    (await prisma.event.count({ where: { pending: true } })) ||
    (await prisma.mail.count({ where: { status: 'pending', error: null } })) ||
    (await prisma.delivery.count({ where: { status: 'pending', log: '[]' } }));
  await expect.poll(waiting, { timeout: 30_000, interval: 100 }).toBe(0);
}

/** An instance that sends to an SMTP server of its own. */
export async function startMailingInstance(env: Record<string, string> = {}) {
  const smtp = await startMailServer();
  const instance = await startInstance({ ...smtp.env, ...env });
  afterAll(smtp.stop);
  /** What has been sent since the last call. */
  const newMail = async (): Promise<Letter[]> => {
    await settled(instance.platform);
    return smtp.letters.splice(0);
  };
  return { ...instance, smtp, newMail };
}

export const tokenIn = ({ text }: Letter): string => /token=([\w.-]+)/.exec(text ?? '')?.[1] ?? '';

/** The part of each recipient's address before the `@`, which in these tests is their name. */
export const readersOf = (letters: Letter[]): string[] =>
  letters.map(({ recipients }) => recipients[0].split('@')[0]).sort();
