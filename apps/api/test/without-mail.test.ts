import { freePort } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { PASSWORD, startInstance } from './instance.ts';
import { settled } from './outboxes.ts';

const NEWCOMER = { username: 'newcomer', email: 'newcomer@example.test', password: PASSWORD };

describe('with no SMTP server', async () => {
  const instance = await startInstance();
  const { admin, anonymous } = instance;

  it('has accounts and an inbox, and says what to do instead of a mailed link', async () => {
    expect(await anonymous.post('users', NEWCOMER)).toMatchObject({ must_verify: false });
    expect(await anonymous.refusal('POST', 'password-resets', NEWCOMER)).toMatch(/^422 .* Ask an administrator/);
    expect(await admin.get('admin/mail')).toMatchObject({
      state: 'off',
      problem: expect.stringContaining('ROWHOUSE_SMTP_HOST'),
    });
    const user = await instance.user('clerk');
    await user.put('user/email', { address: 'moved@example.test', password: PASSWORD });
    expect((await user.get('user')).email_addresses).toMatchObject([
      { address: 'moved@example.test', is_verified: false },
    ]);
    await admin.post(`${await admin.database('notes')}/issues`, { title: 'Look', body: '@clerk' });
    await settled(instance.platform);
    expect([(await user.get('notifications')).length, await admin.get('admin/mail/messages')]).toEqual([1, []]);
  });

  it('lets an invited user in at once, and gives a link to pass on for an address', async () => {
    const db = await admin.database('shared', undefined, { visibility: 'private' });
    const guest = await instance.user('guest');
    expect(await admin.post(`${db}/invitations`, { invitee: 'guest', role: 'write' })).toMatchObject({ url: null });
    expect((await guest.get(db)).role).toBe('write');
    const { url } = await admin.post(`${db}/invitations`, { invitee: 'other@example.test', role: 'read' });
    expect(await guest.get(`invitations${new URL(url).search}`)).toHaveLength(1);
  });
});

describe('with an SMTP server that is down', async () => {
  const port = String(await freePort());
  const env = {
    ROWHOUSE_SMTP_HOST: '127.0.0.1',
    ROWHOUSE_SMTP_PORT: port,
    ROWHOUSE_NO_REPLY_EMAIL: 'site@example.test',
  };
  const { admin, anonymous, platform } = await startInstance(env);

  it('has accounts, keeps their mail, and tells the administrator why', async () => {
    await anonymous.post('users', NEWCOMER);
    await anonymous.post('session', NEWCOMER);
    await settled(platform);
    const problem = expect.stringMatching(/ECONNREFUSED.*Check ROWHOUSE_SMTP_HOST/);
    expect(await admin.get('admin/mail')).toMatchObject({ state: 'failing', waiting: 1, problem });
    expect(await admin.refusal('POST', 'admin/mail/test', { to: 'admin@example.test' })).toEqual(problem);

    await platform.prisma.mail.updateMany({ data: { expiresAt: new Date(0) } });
    await admin.post('admin/mail/retry');
    await expect
      .poll(() => admin.get('admin/mail/messages'), { timeout: 30_000 })
      .toMatchObject([{ status: 'failed', error: expect.stringContaining('Its link expired') }]);
    expect(await admin.get('admin/mail')).toMatchObject({ state: 'failing', problem });
  });
});
