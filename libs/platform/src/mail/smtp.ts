import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type SMTPConnection from 'nodemailer/lib/smtp-connection';
import { saslHandlers } from './sasl.ts';
import { explainFailure, placeOf } from './smtp-failures.ts';
import {
  checkSettings,
  portOf,
  type SettingNames,
  SmtpError,
  type SmtpSettings,
  sendsSecret,
} from './smtp-settings.ts';

export { AUTH_METHODS, checkSettings, type SettingNames, type SmtpSettings } from './smtp-settings.ts';

export interface Message {
  readonly to: string;
  readonly subject: string;
  readonly text: string;
  readonly html?: string;
  readonly messageId?: string;
  /** An id that every message of one conversation shares. */
  readonly references?: string;
  /** Takes a POST, as in RFC 8058. */
  readonly unsubscribeUrl?: string;
}

export const SEND_TIMEOUT_MS = 60_000;
const PROBE_AFTER_MS = 2000;
const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/i;

/** Sends one message on a connection of its own. The server and `smtp_connection_helper` both send with this. */
export async function sendMessage(
  settings: SmtpSettings,
  names: SettingNames,
  message: Message,
  signal?: AbortSignal,
): Promise<void> {
  const fault = checkSettings(settings, names);
  if (fault) throw new SmtpError(fault);
  // Loaded on first use, since many instances send no mail.
  const { default: Connection } = await import('nodemailer/lib/smtp-connection');
  const mime = await compose(settings.from, message);
  const connection = new Connection({
    host: settings.host,
    port: portOf(settings),
    name: settings.clientHostname || 'localhost',
    secure: settings.implicitTls,
    tls: { rejectUnauthorized: !settings.insecure, ...clientCertificate(settings, names) },
    customAuth: saslHandlers(settings),
    connectionTimeout: 10_000,
    dnsTimeout: 10_000,
    greetingTimeout: 30_000,
  });
  const ended = new AbortController();
  const { promise: broken, reject: fail } = Promise.withResolvers<never>();
  const step = (start: (done: (error?: Error | null) => void) => void): Promise<void> =>
    Promise.race([broken, new Promise<void>((resolve) => start((error) => (error ? fail(error) : resolve())))]);
  connection.on('error', fail);
  signal?.addEventListener('abort', () => fail(new SmtpError('Rowhouse stopped.')), { signal: ended.signal });
  const deadline = setTimeout(() => fail(new Error('it took over a minute')), SEND_TIMEOUT_MS);
  const probe = setTimeout(() => probeForTls(connection, settings, names, fail, ended.signal), PROBE_AFTER_MS);
  try {
    await step((done) => connection.connect(done));
    if (settings.auth !== 'disable') {
      refuseExposure(connection, settings, names);
      const auth = { method: settings.auth.toUpperCase(), user: settings.username, pass: settings.password };
      await step((done) => connection.login(auth, done));
    }
    await step((done) => connection.send(mime.getEnvelope(), mime.createReadStream(), done));
    connection.quit();
  } catch (error) {
    throw explainFailure(error, settings, names);
  } finally {
    clearTimeout(deadline);
    clearTimeout(probe);
    ended.abort();
    connection.close();
  }
}

async function compose(from: string, { to, subject, unsubscribeUrl, ...rest }: Message) {
  const { default: Composer } = await import('nodemailer/lib/mail-composer');
  const unsubscribe = unsubscribeUrl && {
    'List-Unsubscribe': { prepared: true, value: `<${unsubscribeUrl}>` },
    'List-Unsubscribe-Post': 'List-Unsubscribe=One-Click',
  };
  return new Composer({
    ...rest,
    from,
    // As an object, so that it is never parsed as a list of addresses.
    to: { name: '', address: to },
    subject: subject.replace(/[\s\p{Cc}]+/gu, ' ').trim(),
    headers: { 'Auto-Submitted': 'auto-generated', ...unsubscribe },
    disableFileAccess: true,
    disableUrlAccess: true,
  }).compile();
}

function clientCertificate({ clientCertificate: path }: SmtpSettings, names: SettingNames): object {
  if (!path) return {};
  try {
    const pem = readFileSync(path);
    return { key: pem, cert: pem };
  } catch (error) {
    throw new SmtpError(
      `Cannot read ${path} (${(error as NodeJS.ErrnoException).code}). Check ${names.clientCertificate}.`,
    );
  }
}

/** Someone on the path can hide the offer of STARTTLS, so its absence must not make us send a password in the clear. */
function refuseExposure(connection: SMTPConnection, settings: SmtpSettings, names: SettingNames): void {
  if (connection.secure || !sendsSecret(settings) || settings.insecure || LOOPBACK.test(settings.host)) return;
  const remedy = `Use a port with TLS, or turn ${names.insecure} on to send them anyway.`;
  throw new SmtpError(`${placeOf(settings)} does not offer STARTTLS, so the credentials were not sent. ${remedy}`);
}

/**
 * A server that expects TLS first says nothing, and both sides would wait. A handshake on a second connection tells
 * that from a slow greeting. Port 25 is spared: its spam filters pause on purpose, and punish whoever speaks first.
 */
function probeForTls(
  connection: SMTPConnection,
  settings: SmtpSettings,
  names: SettingNames,
  fail: (error: Error) => void,
  ended: AbortSignal,
): void {
  const { host, implicitTls } = settings;
  const port = portOf(settings);
  if (implicitTls || connection.lastServerResponse || port === 25) return;
  const socket = connectTls({ host, port, servername: isIP(host) ? undefined : host, rejectUnauthorized: false }, () =>
    fail(new SmtpError(`${placeOf(settings)} expects TLS from the start. Turn ${names.implicitTls} on.`)),
  );
  // No handshake means that the server is merely slow, and the first connection decides.
  socket.on('error', () => socket.destroy());
  ended.addEventListener('abort', () => socket.destroy());
}
