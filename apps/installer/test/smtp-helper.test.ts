import { execFile, execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CHECKOUT, lacks, scratchFolder } from '@rowhouse/test-support';
import { SMTP_LOGIN, startMailServer } from '@rowhouse/test-support/receivers';
import { expect, it, onTestFinished } from 'vitest';
import { parseGoFlags } from '../src/go-flags.ts';

function helper(port: number, flags: string[], env = {}) {
  const usual = ['--host', '127.0.0.1', `--port=${port}`, '-from=site@example.test', '-to', 'admin@example.test'];
  const login = ['--auth', 'plain', '--username', SMTP_LOGIN.username, '--password', SMTP_LOGIN.password];
  const options = { env: { ...process.env, ...env } };
  return promisify(execFile)(join(CHECKOUT, 'smtp_connection_helper'), [...usual, ...login, ...flags], options);
}

it('sends one message, and says so', async () => {
  const mail = await startMailServer();
  onTestFinished(mail.stop);
  const { stdout } = await helper(mail.port, ['--insecure', '--implicit-tls=false', '--subject', 'Hello']);
  expect(stdout).toBe('Sending email with auth method: plain\nSuccessfully sent email!\n');
  expect(mail.letters).toMatchObject([{ subject: 'Hello', recipients: ['admin@example.test'], secure: true }]);
  await expect(helper(mail.port, ['--implicit-tls'])).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Turn --implicit-tls off'),
  });
});

it.skipIf(lacks('openssl'))("checks the server's certificate, and presents its own", async () => {
  const pem = join(scratchFolder(), 'both.pem');
  const request = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=mail -keyout - -out -';
  const both = execFileSync('openssl', [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'], {
    stdio: 'pipe',
  });
  writeFileSync(pem, both);
  const mail = await startMailServer({
    secure: true,
    key: both,
    cert: both,
    ca: both,
    requestCert: true,
    rejectUnauthorized: true,
  });
  onTestFinished(mail.stop);
  const flags = ['--implicit-tls', '--client-certificate', pem];
  await expect(helper(mail.port, flags)).rejects.toThrow(/certificate of .* is not trusted.*--insecure/);
  await helper(mail.port, flags, { NODE_EXTRA_CA_CERTS: pem });
  expect(mail.letters).toHaveLength(1);
});

it.each([
  [['--hots=x'], 'There is no flag --hots'],
  [['--host'], '--host needs a value'],
  [['--host', 'a', 'b'], 'Argument 3 is not a flag'],
  [['--tls=maybe'], '--tls is true or false'],
])('refuses %j', (args, message) => {
  expect(() => parseGoFlags(args, { host: 'string', tls: 'boolean' })).toThrow(message);
});
