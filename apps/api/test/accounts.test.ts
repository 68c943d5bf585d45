import { describe, expect, it } from 'vitest';
import { PASSWORD, startInstance } from './instance.ts';

const instance = await startInstance({
  ROWHOUSE_SIGN_IN_ATTEMPTS: '3',
  ROWHOUSE_SUPER_ADMINS: 'root@example.test,boss@example.test',
});
const { admin, anonymous, url } = instance;

const basic = (name: string, secret: string) =>
  instance.client({ authorization: `Basic ${btoa(`${name}:${secret}`)}` });

async function browser(path: string, body: object) {
  const { headers, status } = await anonymous.send('POST', path, body, { origin: url });
  expect(status).toBeLessThan(300);
  const cookie = headers.get('set-cookie') as string;
  expect(cookie).toMatch(/HttpOnly.*SameSite=Lax/);
  return instance.client({ cookie: cookie.split(';')[0], origin: url });
}

describe('a browser', () => {
  it('signs up, in and out', async () => {
    const first = await browser('users', { username: 'Ada', email: 'ada@example.test', password: PASSWORD });
    const second = await browser('session', { username: 'ADA@example.test', password: PASSWORD });
    expect(await second.patch('user', { bio: 'Counts things' })).toMatchObject({ username: 'Ada', is_admin: false });
    await second.delete('session');
    expect([await second.get('session'), (await first.get('session')).bio]).toEqual([null, 'Counts things']);
    expect((await anonymous.send('GET', 'users/ada')).text).not.toMatch(/example\.test|scrypt/);
  });

  it('holds a cookie that is stored only as a hash, expires, and needs HTTPS where there is any', async () => {
    const { prisma, config } = instance.platform;
    await Promise.all(['hal', 'ivy'].map(instance.user));
    const hal = await browser('session', { username: 'hal', password: PASSWORD });
    const accounts = await prisma.account.findMany({
      where: { name: { in: ['hal', 'ivy'] } },
      include: { signIns: true },
    });
    expect(new Set(accounts.map(({ passwordHash }) => passwordHash?.match(/^scrypt\$16384\$8\$5\$.+/)?.[0])).size).toBe(
      2,
    );
    for (const secret of [PASSWORD, hal.headers.cookie.split('=')[1]])
      expect(JSON.stringify(accounts)).not.toContain(secret);
    const { headers } = await hal.send('GET', 'user');
    expect(Object.fromEntries(headers)).toMatchObject({
      'cache-control': 'no-store',
      'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
      'x-content-type-options': 'nosniff',
    });
    await prisma.signIn.updateMany({ where: { user: { name: 'hal' } }, data: { expiresAt: new Date(1000) } });
    expect(await hal.get('session')).toBeNull();

    Object.assign(config, { baseUrl: 'https://data.example.test' });
    const secure = await anonymous.send('POST', 'session', { username: 'hal', password: PASSWORD });
    Object.assign(config, { baseUrl: url });
    expect(secure.headers.get('set-cookie')).toContain('; Secure');
  });

  it('changes nothing for another site', async () => {
    await instance.user('bea');
    const { headers } = await browser('session', { username: 'bea', password: PASSWORD });
    for (const origin of ['http://other.test', 'null', undefined]) {
      const forged = instance.client({ cookie: headers.cookie, ...(origin && { origin }) });
      expect(await forged.refusal('POST', 'tokens', { name: 'x' })).toMatch(/^403 A change made from a browser/);
    }
    const signIn = await anonymous.send(
      'POST',
      'session',
      { username: 'bea', password: PASSWORD },
      { origin: 'http://other.test' },
    );
    expect(signIn.status).toBe(403);
  });

  it('is signed out elsewhere when the password changes', async () => {
    await instance.user('cy');
    const other = await browser('session', { username: 'cy', password: PASSWORD });
    const cy = basic('cy', PASSWORD);
    expect(
      await cy.refusal('PUT', 'user/password', { current_password: 'guess', new_password: 'a new one here' }),
    ).toMatch(/^403 /);
    expect(await cy.refusal('PUT', 'user/password', { current_password: PASSWORD, new_password: 'short' })).toMatch(
      /^400 .*from 8/,
    );
    await cy.put('user/password', { current_password: PASSWORD, new_password: 'new: with a colon' });
    expect(await other.get('session')).toBeNull();
    expect(await cy.refusal('GET', 'user')).toBe('401 Wrong user name or password.');
    expect((await basic('cy', 'new: with a colon').get('user')).username).toBe('cy');
  });
});

it('stops guesses at a password, even when sent together', async () => {
  await instance.user('dee');
  const answers = await Promise.all([1, 2, 3, 4, 5].map((n) => basic('dee', `guess ${n}`).send('GET', 'user')));
  expect(answers.map(({ status }) => status).sort()).toEqual([401, 401, 401, 429, 429]);
  const locked = await basic('DEE', PASSWORD).send('GET', 'user');
  expect([locked.status, Number(locked.headers.get('retry-after')) > 0]).toEqual([429, true]);
  expect(await basic('nobody', 'guess').refusal('GET', 'user')).toBe('401 Wrong user name or password.');
});

it('takes a token in each documented form, until it is revoked or expires', async () => {
  const { token, id } = await basic('admin', PASSWORD).post('tokens', { name: 'script', expires_in_days: 1 });
  const forms = [`Bearer ${token}`, `token ${token}`, token].map((authorization) => instance.client({ authorization }));
  for (const form of [...forms, basic('admin', token)]) expect((await form.get('user')).username).toBe('admin');
  expect(await basic('ada', token).refusal('GET', 'user')).toMatch(/^401 That token does not belong/);
  expect(JSON.stringify([await admin.get('tokens'), await instance.platform.prisma.token.findMany()])).not.toContain(
    token,
  );
  await instance.platform.prisma.token.update({ where: { id }, data: { expiresAt: new Date(1000) } });
  expect(await forms[0].refusal('GET', 'databases')).toMatch(/^401 The token is unknown, expired or revoked/);
  expect(await (await instance.user('eve')).refusal('DELETE', `tokens/${id}`)).toMatch(/^404 /);
  await admin.delete(`tokens/${id}`);
  expect((await admin.get('tokens')).map(({ name }) => name)).toEqual(['tests']);
});

it('keeps dolt keys', async () => {
  const public_key = `${'0123456789'.repeat(5)}00`;
  const { id } = await admin.post('credentials', { public_key, description: 'laptop' });
  expect(await admin.get('credentials')).toMatchObject([{ id, public_key, description: 'laptop', last_used_at: null }]);
  expect(await admin.refusal('POST', 'credentials', { public_key })).toMatch(/^409 /);
  expect(await admin.refusal('POST', 'credentials', { public_key: 'ssh-ed25519 AAAA' })).toMatch(
    /^400 A public key has 52/,
  );
  await admin.delete(`credentials/${id}`);
  expect(await admin.get('credentials')).toEqual([]);
});

describe('an administrator', () => {
  const user = (username: string, email = `${username}@example.test`) => ({ username, email, password: PASSWORD });

  it.each([
    [user('ADMIN'), /^409 The name ADMIN is taken/],
    [user('other', 'Admin@localhost'), /^409 An account already uses/],
    [user('api'), /^400 .*reserved/],
    [user('-x'), /^400 .*not a valid user name/],
    [user('x', 'x@y\nBcc: z@y'), /^400 .*not an e-mail address/s],
    [{ username: 'x' }, /^400 email: is required; password: is required/],
  ])('cannot make the user %j', async (body, refusal) => {
    expect(await admin.refusal('POST', 'admin/users', body)).toMatch(refusal);
  });

  it('suspends a user at once, and finds it in the audit log', async () => {
    const fay = await instance.user('fay');
    await admin.patch('admin/users/fay', { suspended: true });
    expect(await fay.refusal('GET', 'user')).toMatch(/^401 .*suspended/);
    expect((await admin.get('admin/audit-log?q=user.&actor=admin'))[0]).toMatchObject({
      kind: 'user.changed',
      details: { user: 'fay', suspended: true },
    });
    expect(await admin.get('admin/users?q=FAY@')).toMatchObject([{ username: 'fay', suspended: true }]);
    expect(await admin.refusal('PATCH', 'admin/users/admin', { is_admin: false })).toMatch(/^422 /);
  });

  it('sees private databases only as a super admin, whose address must be verified', async () => {
    const db = await (await instance.user('gil')).database('diary', undefined, { visibility: 'private' });
    const impostor = await browser('users', user('impostor', 'boss@example.test'));
    for (const outsider of [admin, impostor]) expect(await outsider.refusal('GET', db)).toMatch(/^404 /);
    await admin.post('admin/users', user('root'));
    expect((await basic('root', PASSWORD).get(db)).role).toBe('admin');
  });

  it('reads metrics that name no database', async () => {
    const { text } = await admin.send('GET', '/metrics');
    expect(text).toMatch(/^rowhouse_databases 1$/m);
    expect(text).toContain('route="/api/v2/databases/:owner/:database",status="404"');
    expect(text).not.toContain('diary');
  });
});

describe('a malformed request', () => {
  it.each([
    ['POST', 'databases', '{"name":', /^400 .*JSON/],
    ['POST', 'databases', '[]', /^400 the body: /],
    ['POST', 'databases', { name: 'a\0b' }, /^400 name: must be valid text/],
    ['GET', 'databases?limit=0', undefined, /^400 limit: /],
    ['GET', 'databases?page_token=x', undefined, /^400 The page token/],
    ['GET', 'users/%ff', undefined, /^400 /],
    ['GET', 'users/%00%F0%9F%98%80', undefined, /^404 /],
    ['GET', 'nowhere', undefined, /^404 There is no route/],
    ['DELETE', 'databases', undefined, /^405 .*Use GET, POST/],
  ])('%s %s %j is refused as a problem', async (method, path, body, refusal) => {
    const answer = await admin.send(method, path, body);
    expect(`${answer.status} ${answer.body.detail}`).toMatch(refusal);
    expect(answer.headers.get('content-type')).toContain('application/problem+json');
    expect(Object.keys(answer.body).sort()).toEqual([
      'code',
      'detail',
      'instance',
      'request_id',
      'status',
      'title',
      'type',
    ]);
  });
});
