import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { type ParsedMail, simpleParser } from 'mailparser';
import { SMTPServer, type SMTPServerOptions } from 'smtp-server';

export interface Letter extends ParsedMail {
  /** From the envelope, which is what decides where mail goes. */
  readonly recipients: string[];
  readonly secure: boolean;
  readonly clientHostname: string;
}

export interface MailServer {
  readonly port: number;
  readonly server: SMTPServer;
  readonly letters: Letter[];
  /** The variables that make Rowhouse send here. */
  readonly env: Record<string, string>;
  /** While it is set, every recipient is refused with this code. */
  refusal: number | undefined;
  stop(): Promise<void>;
}

export const SMTP_LOGIN = { username: 'mailer', password: ` a $b #c "d" 'ö' \\ ` };

/** An SMTP server on loopback. By default it offers STARTTLS with a certificate that nobody trusts, and wants `SMTP_LOGIN`. */
export async function startMailServer(options: SMTPServerOptions = {}, address = '127.0.0.1'): Promise<MailServer> {
  const letters: Letter[] = [];
  const server = new SMTPServer({
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth({ username, password }, _, done) {
      const right = username === SMTP_LOGIN.username && password === SMTP_LOGIN.password;
      done(right ? null : new Error('Wrong credentials'), { user: username });
    },
    onRcptTo: (_, __, done) =>
      done(mail.refusal ? Object.assign(new Error('Not now'), { responseCode: mail.refusal }) : null),
    onData(stream, { envelope, secure, hostNameAppearsAs: clientHostname }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      simpleParser(stream).then((parsed) => {
        letters.push({ ...parsed, recipients, secure, clientHostname });
        done();
      }, done);
    },
    ...options,
  });
  // Clients that give up on a handshake are what several tests are about.
  server.on('error', () => undefined);
  await once(server.listen(0, address), 'listening');
  const { port } = server.server.address() as AddressInfo;
  const env = {
    ROWHOUSE_SMTP_HOST: address,
    ROWHOUSE_SMTP_PORT: String(port),
    ROWHOUSE_SMTP_INSECURE_TLS: 'true',
    ROWHOUSE_NO_REPLY_EMAIL: 'no-reply@example.test',
    SMTP_SERVER_USERNAME: SMTP_LOGIN.username,
    SMTP_SERVER_PASSWORD: SMTP_LOGIN.password,
  };
  const stop = (): Promise<void> => new Promise((resolve) => server.close(resolve));
  const mail: MailServer = { port, server, letters, env, refusal: undefined, stop };
  return mail;
}

export interface Received {
  readonly method: string;
  readonly path: string;
  readonly headers: IncomingHttpHeaders;
  readonly body: string;
}

export interface Receiver {
  readonly port: number;
  readonly requests: Received[];
  respond: (request: Received, response: ServerResponse) => unknown;
  stop(): void;
}

/** A web server on loopback that keeps what it is sent. */
export async function startReceiver(): Promise<Receiver> {
  const server = createServer(async (request, response) => {
    const { method = '', url: path = '', headers } = request;
    const received = { method, path, headers, body: await text(request).catch(() => '') };
    receiver.requests.push(received);
    receiver.respond(received, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const receiver: Receiver = {
    port: (server.address() as AddressInfo).port,
    requests: [],
    respond: (_, response) => response.end('Thanks'),
    stop: () => server.close().closeAllConnections(),
  };
  return receiver;
}
