// What ./smtp_connection_helper runs. Node reads it as source, so it works before anything is built.
import { AUTH_METHODS, type SettingNames, sendMessage } from '@rowhouse/platform/smtp';
import { parseGoFlags } from './go-flags.ts';

const USAGE = `Usage: smtp_connection_helper --host HOST --port PORT --from ADDRESS --to ADDRESS --auth METHOD

Sends one test message, as the server would.

  --auth METHOD               ${AUTH_METHODS.join(', ')}
  --username, --password      for plain and login
  --username, --token         for oauthbearer
  --identity NAME             the SASL identity, for plain and external
  --trace TEXT                for anonymous
  --implicit-tls              TLS from the start, instead of STARTTLS
  --insecure                  do not check the server's certificate
  --client-certificate FILE   a key and certificate in PEM, for external
  --client-hostname NAME      the name in EHLO; localhost by default
  --subject, --message        the message's own words`;

const FLAGS = {
  host: 'string',
  port: 'string',
  from: 'string',
  to: 'string',
  auth: 'string',
  username: 'string',
  password: 'string',
  token: 'string',
  identity: 'string',
  trace: 'string',
  'implicit-tls': 'boolean',
  insecure: 'boolean',
  'client-certificate': 'string',
  'client-hostname': 'string',
  subject: 'string',
  message: 'string',
  help: 'boolean',
  h: 'boolean',
} as const;

const NAMES: SettingNames = {
  host: '--host',
  port: '--port',
  from: '--from',
  auth: '--auth',
  username: '--username',
  password: '--password',
  token: '--token',
  identity: '--identity',
  trace: '--trace',
  clientHostname: '--client-hostname',
  clientCertificate: '--client-certificate',
  implicitTls: '--implicit-tls',
  insecure: '--insecure',
};

async function run(args: string[]): Promise<void> {
  const flags = parseGoFlags(args, FLAGS);
  if (flags.help || flags.h) return console.log(USAGE);
  const missing = (['host', 'port', 'from', 'to', 'auth'] as const).filter((name) => !flags[name]);
  if (missing.length > 0) throw new Error(`Give ${missing.map((name) => `--${name}`).join(', ')}.\n\n${USAGE}`);
  const { host = '', from = '', to = '', auth = '', insecure = false, subject, message } = flags;
  const settings = {
    ...flags,
    host,
    from,
    insecure,
    auth: auth.toLowerCase(),
    implicitTls: flags['implicit-tls'] ?? false,
    clientHostname: flags['client-hostname'],
    clientCertificate: flags['client-certificate'],
  };
  console.log(`Sending email with auth method: ${settings.auth}`);
  await sendMessage(settings, NAMES, {
    to,
    subject: subject ?? 'Test message from Rowhouse',
    text: message ?? 'These SMTP settings work.',
  });
  console.log('Successfully sent email!');
}

try {
  await run(process.argv.slice(2));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
