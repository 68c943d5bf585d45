import { createHmac } from 'node:crypto';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import type { Client } from './client.ts';
import { PASSWORD } from './instance.ts';
import { readersOf, startMailingInstance, tokenIn } from './outboxes.ts';

const instance = await startMailingInstance({ ROWHOUSE_OPEN_SIGN_UP: 'false' });
const { newMail, admin, anonymous, platform } = instance;
beforeEach(async () => void (await newMail()));

const signIn = async (username: string, password = PASSWORD, code?: string) =>
  (await anonymous.send('POST', 'session', { username, password, code })).status;

async function browserOf(username: string): Promise<Client> {
  const { headers } = await anonymous.send('POST', 'session', { username, password: PASSWORD });
  return instance.client({ cookie: headers.getSetCookie()[0].split(';')[0], origin: instance.url });
}

async function resetToken(username: string) {
  await anonymous.post('password-resets', { username });
  return tokenIn((await newMail()).find(({ subject }) => subject?.startsWith('Reset')) ?? expect.unreachable());
}

describe('closed sign-up', () => {
  const signUp = (username: string, email: string) =>
    anonymous.send('POST', 'users', { username, email, password: PASSWORD });

  it('admits the addresses that rules allow, once they prove to be their own', async () => {
    expect(await anonymous.get('instance')).toMatchObject({ sign_up_open: false, sends_mail: true });
    for (const pattern of ['Staff.test', 'guest@example.test']) await admin.post('admin/sign-up-rules', { pattern });
    expect(await admin.refusal('POST', 'admin/sign-up-rules', { pattern: '*@*.test' })).toMatch(/^400 A rule is/);
    for (const email of ['a@example.test', 'a@notstaff.test', 'a@staff.test.example.test']) {
      expect((await signUp('outsider', email)).status).toBe(403);
    }
    const { body, headers } = await signUp('clerk', 'clerk+1@STAFF.test');
    expect([body.data.must_verify, headers.getSetCookie(), await signIn('clerk')]).toEqual([true, [], 401]);
    const [letter] = await newMail();
    expect(letter.text).toContain('/users/clerk/emailAddresses/clerk%2B1%40STAFF.test/verify?token=');
    const token = tokenIn(letter);
    expect(await anonymous.refusal('POST', 'email-verifications', { token })).toMatch(
      /^422 Give the password of clerk/,
    );
    expect(await admin.refusal('POST', 'email-verifications', { token, password: 'a guess' })).toMatch(/^403/);
    await anonymous.post('email-verifications', { token, password: PASSWORD });
    expect(await signIn('clerk')).toBe(200);
  });

  it('gives an account that was made with your address to you, by a reset', async () => {
    await signUp('squatter', 'guest@example.test');
    await anonymous.put('password-resets', {
      token: await resetToken('guest@example.test'),
      password: 'the real owner',
    });
    expect([await signIn('squatter'), await signIn('squatter', 'the real owner')]).toEqual([401, 200]);
    for (const { id } of await admin.get('admin/sign-up-rules')) await admin.delete(`admin/sign-up-rules/${id}`);
    expect((await signUp('late', 'late@staff.test')).status).toBe(403);
  });
});

it('changes an address only once the new one is verified', async () => {
  const user = await instance.user('mover');
  const change = (address: string, password = PASSWORD) => user.refusal('PUT', 'user/email', { address, password });
  expect(await change('new@example.test', 'a guess')).toMatch(/^403/);
  expect(await change('ADMIN@localhost')).toMatch(/^409 Another account/);
  const reset = await resetToken('mover');
  await change('typo@example.test');
  const [mistyped] = await newMail();
  await change('new@example.test');
  const [letter] = await newMail();
  expect(await user.get('user/email')).toMatchObject({ pending_address: 'new@example.test' });
  expect((await user.get('user')).email_addresses).toMatchObject([{ address: 'mover@example.test' }]);

  expect(await user.refusal('POST', 'email-verifications', { token: tokenIn(mistyped) })).toMatch(
    /^404 This link has expired/,
  );
  await user.post('email-verifications', { token: tokenIn(letter) });
  expect((await user.get('user')).email_addresses).toMatchObject([{ address: 'new@example.test', is_verified: true }]);
  expect(await anonymous.refusal('PUT', 'password-resets', { token: reset, password: PASSWORD })).toMatch(/^404/);
});

describe('a password reset', () => {
  it('works once, signs browsers out, and is announced', async () => {
    await instance.user('forgetful');
    const browser = await browserOf('forgetful');
    const token = await resetToken('FORGETFUL@example.test');
    expect(await anonymous.refusal('PUT', 'password-resets', { token, password: 'short' })).toMatch(/^400/);
    expect(await anonymous.refusal('POST', 'email-verifications', { token, password: PASSWORD })).toMatch(/^404/);
    const racing = [1, 2].map(() => anonymous.send('PUT', 'password-resets', { token, password: 'a new password' }));
    expect((await Promise.all(racing)).map(({ status }) => status).sort()).toEqual([200, 404]);
    expect([
      await browser.get('session'),
      await signIn('forgetful'),
      await signIn('forgetful', 'a new password'),
    ]).toEqual([null, 401, 200]);
    expect(await newMail()).toMatchObject([{ subject: 'Your Rowhouse password was changed' }]);
  });

  it('expires, floods no mailbox, and does not say who has an account', async () => {
    await instance.user('pestered');
    const token = await resetToken('pestered');
    await platform.prisma.ticket.updateMany({ data: { expiresAt: new Date() } });
    expect(await anonymous.refusal('PUT', 'password-resets', { token, password: PASSWORD })).toMatch(/^404/);
    for (const username of ['nobody', ...Array(6).fill('pestered')])
      await anonymous.post('password-resets', { username });
    expect(readersOf(await newMail())).toEqual(Array(4).fill('pestered'));
  });
});

describe('two-factor', () => {
  // The clock stands still, so that no code expires on a slow machine.
  beforeEach(() => void vi.setSystemTime(Date.now()));
  afterEach(() => void vi.useRealTimers());

  /** RFC 6238, apart from the library that the server uses. */
  function codeOf(secret: string, stepsAhead = 0): string {
    const bits = [...secret].map((letter) =>
      'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'.indexOf(letter).toString(2).padStart(5, '0'),
    );
    const key = Buffer.from(
      BigInt(`0b${bits.join('')}`)
        .toString(16)
        .padStart(40, '0'),
      'hex',
    );
    const step = Buffer.alloc(8);
    step.writeUInt32BE(Math.floor(Date.now() / 30_000) + stepsAhead, 4);
    const mac = createHmac('sha1', key).update(step).digest();
    return String((mac.readUInt32BE(mac[19] & 15) & 0x7fffffff) % 1e6).padStart(6, '0');
  }

  async function enrol(user: Client) {
    const { secret } = await user.post('user/two-factor/secrets');
    expect(
      await user.refusal('PUT', 'user/two-factor', { secret, code: codeOf(secret, 5), password: PASSWORD }),
    ).toMatch(/^422/);
    const { recovery_codes } = await user.put('user/two-factor', {
      secret,
      code: codeOf(secret, -1),
      password: PASSWORD,
    });
    return { secret, recovery: recovery_codes };
  }

  it('asks for a code, takes each once, and leaves tokens working', async () => {
    const user = await instance.user('careful');
    const browser = await browserOf('careful');
    const { secret, recovery } = await enrol(user);
    const withCode = (code?: string) => signIn('careful', PASSWORD, code);
    expect([await browser.get('session'), await withCode(), await withCode(codeOf(secret, -1))]).toEqual([
      null,
      422,
      403,
    ]);
    expect(await signIn('careful', 'a guess', codeOf(secret))).toBe(401);
    expect((await Promise.all([1, 2].map(() => withCode(codeOf(secret))))).sort()).toEqual([200, 403]);
    expect([await withCode(` ${recovery[0].toUpperCase()}`), await withCode(recovery[0])]).toEqual([200, 403]);
    expect(await user.get('user/two-factor')).toEqual({ enabled: true, recovery_codes_left: 9 });
    const basic = instance.client({ authorization: `Basic ${btoa(`careful:${PASSWORD}`)}` });
    expect(await basic.refusal('GET', 'user')).toMatch(/^401 careful uses two-factor. Give a token/);
    expect(JSON.stringify(await platform.prisma.account.findMany())).not.toContain(secret);

    const renewed = await user.post('user/two-factor/recovery-codes', { code: codeOf(secret, 1), password: PASSWORD });
    expect(await user.refusal('POST', 'user/two-factor/disable', { code: recovery[1], password: PASSWORD })).toMatch(
      /^403/,
    );
    await user.post('user/two-factor/disable', { code: renewed.recovery_codes[0], password: PASSWORD });
    expect(await withCode()).toBe(200);
  });

  it('outlasts a password reset, limits guesses, and yields to an administrator', async () => {
    const { secret } = await enrol(await instance.user('guessed'));
    await anonymous.put('password-resets', { token: await resetToken('guessed'), password: PASSWORD });
    for (let guess = 0; guess < 10; guess++) expect(await signIn('guessed', PASSWORD, codeOf(secret, -1))).toBe(403);
    expect(await signIn('guessed', PASSWORD, codeOf(secret))).toBe(429);
    await admin.delete('admin/users/guessed/two-factor');
    expect(await signIn('guessed')).toBe(200);
  });
});
