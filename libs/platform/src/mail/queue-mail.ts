import { randomUUID } from 'node:crypto';
import { seal } from '../accounts/sealing.ts';
import type { Config } from '../config/config.ts';
import type { Queries } from '../store/prisma.ts';
import type { Message } from './smtp.ts';
import type { TemplateName, VariablesOf } from './templates.ts';

export interface MailContent extends Pick<Message, 'references' | 'unsubscribeUrl'> {
  readonly variables: Readonly<Record<string, string>>;
}

export interface NewMail<Name extends TemplateName> extends Omit<MailContent, 'variables'> {
  readonly template: Name;
  readonly address: string;
  /** Absent for an address that has no account. */
  readonly user?: { readonly id: number; readonly name: string };
  readonly variables: VariablesOf<Name>;
  /** It is sent only if the user can still read this database, and still has this address. */
  readonly databaseId?: number;
  /** When its link stops working, and so it is no longer worth sending. */
  readonly expiresAt?: Date;
}

/** Call it in the transaction that makes the change. With no SMTP server it does nothing. */
export async function queueMail<Name extends TemplateName>(
  tx: Queries,
  config: Config,
  mails: readonly NewMail<Name>[],
): Promise<void> {
  if (!config.mail.smtp || mails.length === 0) return;
  const data = mails.map(({ template, address, user, databaseId, expiresAt, variables, ...headers }) => {
    const common = { App: 'Rowhouse', BaseURL: config.baseUrl, Username: user?.name ?? '', Address: address };
    const content = seal(config, JSON.stringify({ ...headers, variables: { ...common, ...variables } }));
    return { uuid: randomUUID(), template, address, userId: user?.id, databaseId, expiresAt, content };
  });
  await tx.mail.createMany({ data });
}
