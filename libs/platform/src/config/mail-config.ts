import { resolve } from 'node:path';
import { z } from 'zod';
import type { SettingNames, SmtpSettings } from '../mail/smtp-settings.ts';

export interface MailConfig {
  /** Absent when no mail is sent. */
  readonly smtp?: SmtpSettings;
  /** Where the administrator's own templates are, if there are any. */
  readonly templatesDir: string;
}

export const SMTP_VARIABLES = {
  host: 'ROWHOUSE_SMTP_HOST',
  port: 'ROWHOUSE_SMTP_PORT',
  from: 'ROWHOUSE_NO_REPLY_EMAIL',
  auth: 'ROWHOUSE_SMTP_AUTH_METHOD',
  username: 'SMTP_SERVER_USERNAME',
  password: 'SMTP_SERVER_PASSWORD',
  token: 'SMTP_SERVER_OAUTH_TOKEN',
  identity: 'ROWHOUSE_SMTP_IDENTITY',
  trace: 'ROWHOUSE_SMTP_TRACE',
  clientHostname: 'ROWHOUSE_SMTP_CLIENT_HOSTNAME',
  clientCertificate: 'ROWHOUSE_SMTP_CLIENT_CERTIFICATE',
  implicitTls: 'ROWHOUSE_SMTP_IMPLICIT_TLS',
  insecure: 'ROWHOUSE_SMTP_INSECURE_TLS',
} as const satisfies SettingNames;

const optional = z.string().optional();

export const mailEnvironment = z.object({
  ROWHOUSE_SMTP_HOST: optional,
  ROWHOUSE_SMTP_PORT: optional,
  ROWHOUSE_NO_REPLY_EMAIL: z.string().default(''),
  ROWHOUSE_SMTP_AUTH_METHOD: optional,
  ROWHOUSE_SMTP_IDENTITY: optional,
  ROWHOUSE_SMTP_TRACE: optional,
  ROWHOUSE_SMTP_CLIENT_HOSTNAME: optional,
  ROWHOUSE_SMTP_CLIENT_CERTIFICATE: optional,
  ROWHOUSE_SMTP_IMPLICIT_TLS: z.stringbool().default(false),
  ROWHOUSE_SMTP_INSECURE_TLS: z.stringbool().default(false),
  ROWHOUSE_EMAIL_TEMPLATES: z.string().default('doltlabapi/templates/email'),
});

/** `secret` reads a variable, or else its file in `.secrets/`. */
export function mailConfig(
  dir: string,
  values: z.output<typeof mailEnvironment>,
  secret: (variable: (typeof SMTP_VARIABLES)['username' | 'password' | 'token']) => string | undefined,
): MailConfig {
  const templatesDir = resolve(dir, values.ROWHOUSE_EMAIL_TEMPLATES);
  if (!values.ROWHOUSE_SMTP_HOST) return { templatesDir };
  const username = secret(SMTP_VARIABLES.username);
  const certificate = values.ROWHOUSE_SMTP_CLIENT_CERTIFICATE;
  const smtp: SmtpSettings = {
    host: values.ROWHOUSE_SMTP_HOST,
    port: values.ROWHOUSE_SMTP_PORT,
    from: values.ROWHOUSE_NO_REPLY_EMAIL,
    auth: values.ROWHOUSE_SMTP_AUTH_METHOD?.toLowerCase() ?? (username ? 'plain' : 'disable'),
    username,
    password: secret(SMTP_VARIABLES.password),
    token: secret(SMTP_VARIABLES.token),
    identity: values.ROWHOUSE_SMTP_IDENTITY,
    trace: values.ROWHOUSE_SMTP_TRACE,
    clientHostname: values.ROWHOUSE_SMTP_CLIENT_HOSTNAME,
    clientCertificate: certificate && resolve(dir, certificate),
    implicitTls: values.ROWHOUSE_SMTP_IMPLICIT_TLS,
    insecure: values.ROWHOUSE_SMTP_INSECURE_TLS,
  };
  return { smtp, templatesDir };
}
