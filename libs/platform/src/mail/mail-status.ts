import { checkEmail } from '../accounts/names.ts';
import { SMTP_VARIABLES } from '../config/mail-config.ts';
import { PlatformError } from '../errors.ts';
import type { Prisma } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import { sendMessage } from './smtp.ts';
import { placeOf } from './smtp-failures.ts';
import { checkSettings, SmtpError } from './smtp-settings.ts';
import { templateFaults } from './templates.ts';

export interface MailStatus {
  readonly state: 'off' | 'on' | 'failing';
  readonly problem: string | null;
  readonly server: {
    readonly address: string;
    readonly from: string;
    readonly authMethod: string;
    readonly implicitTls: boolean;
  } | null;
  readonly waiting: number;
  readonly templateFaults: readonly string[];
}

const OFF = `No SMTP server is set. Set ${SMTP_VARIABLES.host} and ${SMTP_VARIABLES.from}, then restart.`;

export async function mailStatus({ prisma, config }: Platform): Promise<MailStatus> {
  const { smtp, templatesDir } = config.mail;
  const waiting = await prisma.mail.count({ where: { status: 'pending' } });
  const common = { waiting, templateFaults: templateFaults(templatesDir) };
  if (!smtp) return { ...common, state: 'off', problem: OFF, server: null };
  const newest = (where: Prisma.MailWhereInput) => prisma.mail.findFirst({ where, orderBy: { id: 'desc' } });
  const stuck =
    (await newest({ status: 'pending', error: { not: null } })) ?? (await newest({ status: { not: 'pending' } }));
  const problem = checkSettings(smtp, SMTP_VARIABLES) ?? stuck?.error ?? null;
  const server = { address: placeOf(smtp), from: smtp.from, authMethod: smtp.auth, implicitTls: smtp.implicitTls };
  return { ...common, state: problem ? 'failing' : 'on', problem, server };
}

/** Sends at once, past the queue, so that the administrator sees the server's own answer. */
export async function sendTestMail({ config }: Platform, to: string): Promise<void> {
  const { smtp } = config.mail;
  if (!smtp) throw new PlatformError('UNPROCESSABLE', OFF);
  checkEmail(to);
  const message = { to, subject: 'Test message from Rowhouse', text: `${config.baseUrl} can send mail.` };
  await sendMessage(smtp, SMTP_VARIABLES, message).catch((error: unknown) => {
    throw error instanceof SmtpError ? new PlatformError('UNPROCESSABLE', error.message) : error;
  });
}

/** Ends the wait of mail that has failed before. */
export async function retryMail({ prisma, signals }: Platform): Promise<void> {
  await prisma.mail.updateMany({ where: { status: 'pending', error: { not: null } }, data: { dueAt: new Date() } });
  signals.emit('outboxFilled');
}
