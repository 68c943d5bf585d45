import { freePort } from '@rowhouse/test-support';
import { type MailServer, SMTP_LOGIN, startMailServer } from '@rowhouse/test-support/receivers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SMTP_VARIABLES } from '../src/config/mail-config.ts';
import { type SmtpSettings, sendMessage } from '../src/mail/smtp.ts';

async function server(options = {}) {
  const mail = await startMailServer(options);
  onTestFinished(mail.stop);
  return mail;
}

function send({ port }: { port: number }, changes: Partial<SmtpSettings> = {}, message = {}) {
  const settings = { host: '127.0.0.1', port: String(port), from: 'Data <site@example.test>', auth: 'plain' };
  return sendMessage({ ...settings, ...SMTP_LOGIN, implicitTls: false, insecure: true, ...changes }, SMTP_VARIABLES, {
    to: 'reader@example.test',
    subject: 'Hello',
    text: 'Hello\n.\nagain',
    ...message,
  });
}

describe.each([false, true])('with implicit TLS %s', (implicitTls) => {
  it.each(['plain', 'login'])('signs in by %s', async (auth) => {
    const mail = await server({ secure: implicitTls, authMethods: [auth.toUpperCase()] });
    await send(mail, { auth, implicitTls, clientHostname: 'data.example.test' });
    expect(mail.letters).toMatchObject([
      { secure: true, text: 'Hello\n.\nagain\n', clientHostname: 'data.example.test' },
    ]);
    await expect(send(mail, { auth, implicitTls, password: 'wrong' })).rejects.toThrow(/535.*SMTP_SERVER_PASSWORD/);
  });

  it('names the setting when the server uses the other mode', async () => {
    const remedy = `Turn ROWHOUSE_SMTP_IMPLICIT_TLS ${implicitTls ? 'off' : 'on'}`;
    await expect(send(await server({ secure: !implicitTls }), { implicitTls })).rejects.toThrow(remedy);
  });

  it('refuses a certificate that it cannot trust', async () => {
    const mail = await server({ secure: implicitTls });
    await expect(send(mail, { implicitTls, insecure: false })).rejects.toThrow(
      /not trusted.*ROWHOUSE_SMTP_INSECURE_TLS/,
    );
  });
});

/** The server knows none of these mechanisms, so it is taught to note the client's message and give `verdict`. */
function hearSasl({ server }: MailServer, verdict: 235 | 535): string[] {
  const heard: string[] = [];
  server.onConnect = (session, proceed) => {
    const connection = [...server.connections].at(-1);
    const reply = (code: number, done: () => void, next?: (line: Buffer, done: () => void) => void) => {
      connection._nextHandler = next;
      connection.send(code, '');
      done();
    };
    connection.handler_AUTH = (command: Buffer, done: () => void) => {
      const [, mechanism, first] = String(command).split(' ');
      const judge = (line: string | Buffer, done: () => void) => {
        heard.push(`${mechanism} ${Buffer.from(String(line), 'base64')}`);
        if (verdict === 535) return reply(334, done, (_, done) => reply(535, done));
        session.user = 'mailer';
        reply(235, done);
      };
      if (first) judge(first, done);
      else reply(334, done, judge);
    };
    proceed();
  };
  return heard;
}

it('speaks the other mechanisms as their RFCs spell them', async () => {
  const mail = await server();
  const heard = hearSasl(mail, 235);
  const long = 't'.repeat(1500);
  await send(mail, { identity: 'site' });
  await send(mail, { auth: 'anonymous', trace: 'site@example.test' });
  await send(mail, { auth: 'external' });
  await send(mail, { auth: 'oauthbearer', username: 'a,b=c', token: long });
  expect(heard).toEqual([
    `PLAIN site\0mailer\0${SMTP_LOGIN.password}`,
    'ANONYMOUS site@example.test',
    'EXTERNAL ',
    `OAUTHBEARER n,a=a=2Cb=3Dc,\x01host=127.0.0.1\x01port=${mail.port}\x01auth=Bearer ${long}\x01\x01`,
  ]);
  expect(mail.letters).toHaveLength(4);
  hearSasl(mail, 535);
  await expect(send(mail, { auth: 'oauthbearer', token: 'old' })).rejects.toThrow(/535.*SMTP_SERVER_OAUTH_TOKEN/);
});

it('sends without signing in, where the server lets it', async () => {
  const relay = await server({ disabledCommands: ['AUTH', 'STARTTLS'] });
  await send(relay, { auth: 'disable', insecure: false });
  expect(relay.letters).toMatchObject([{ secure: false }]);
  await expect(send(await server(), { auth: 'disable' })).rejects.toThrow(/wants us to sign in.*AUTH_METHOD/);
});

it('keeps the password from another host that offers no TLS', async () => {
  const mail = await server({ disabledCommands: ['STARTTLS'] });
  // This spelling reaches the same loopback server, but is not among the names that are trusted as local.
  await expect(send(mail, { host: '::ffff:127.0.0.1', insecure: false })).rejects.toThrow(/credentials were not sent/);
  await send(mail, { insecure: false });
  expect(mail.letters).toHaveLength(1);
});

it('tells a refusal for good from one that may pass', async () => {
  const mail = await server();
  for (const [code, permanent] of [
    [451, false],
    [550, true],
  ] as const) {
    mail.refusal = code;
    await expect(send(mail)).rejects.toMatchObject({
      permanent,
      message: expect.stringContaining(`recipient (${code}`),
    });
  }
  await expect(send({ port: await freePort() })).rejects.toThrow(
    /ECONNREFUSED.*ROWHOUSE_SMTP_HOST and ROWHOUSE_SMTP_PORT/,
  );
});

it('lets no text become a header or a recipient', async () => {
  const mail = await server();
  await send(mail, {}, { subject: 'Größe\r\nBcc: other@example.test\r\n\r\n=?utf-8?q?x?=' });
  const [{ subject, recipients, headers }] = mail.letters;
  expect(subject).toBe('Größe Bcc: other@example.test =?utf-8?q?x?=');
  expect([recipients, headers.has('bcc')]).toEqual([['reader@example.test'], false]);
});

it.each([
  [{ host: '127.0.0.1:25' }, 'ROWHOUSE_SMTP_HOST must be'],
  [{ port: 'smtp' }, 'ROWHOUSE_SMTP_PORT must be'],
  [{ from: '' }, 'Set ROWHOUSE_NO_REPLY_EMAIL'],
  [{ auth: 'cram' }, 'ROWHOUSE_SMTP_AUTH_METHOD must be one of'],
  [{ auth: 'oauthbearer' }, 'needs SMTP_SERVER_OAUTH_TOKEN'],
  [{ clientCertificate: 'absent.pem' }, 'Check ROWHOUSE_SMTP_CLIENT_CERTIFICATE'],
])('names what is wrong with %j', async (changes, message) => {
  await expect(send(await server(), changes)).rejects.toThrow(message);
});
