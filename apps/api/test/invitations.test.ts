import { beforeEach, expect, it } from 'vitest';
import type { Client } from './client.ts';
import { startMailingInstance, tokenIn } from './outboxes.ts';

const instance = await startMailingInstance({ ROWHOUSE_OPEN_SIGN_UP: 'false' });
const { newMail, admin, platform } = instance;
const [owner, guest, stranger] = await Promise.all(['owner', 'guest', 'stranger'].map(instance.user));
const closed = (name: string) => owner.database(name, undefined, { visibility: 'private' });
const answer = (user: Client, id: number, fields = {}) =>
  user.refusal('POST', `invitations/${id}/answer`, { accept: true, ...fields });

beforeEach(async () => {
  await newMail();
  await platform.prisma.invitation.deleteMany();
});

it('gives a user a role on a database when they, and nobody else, accept', async () => {
  const db = await closed('first');
  const { id } = await owner.post(`${db}/invitations`, { invitee: 'Guest', role: 'write' });
  const [letter] = await newMail();
  expect(letter).toMatchObject({ recipients: ['guest@example.test'], subject: 'owner invited you to owner/first' });
  expect(await guest.refusal('GET', db)).toMatch(/^404/);
  expect(await stranger.get(`invitations?token=${tokenIn(letter)}`)).toEqual([]);
  expect(await answer(stranger, id, { token: tokenIn(letter) })).toMatch(/^404/);
  expect(await guest.get('notifications/count')).toMatchObject({ invitations: 1 });
  expect(await answer(guest, id)).toMatch(/^204/);
  expect([(await guest.get(db)).role, await owner.get(`${db}/invitations`)]).toEqual(['write', []]);

  await answer(guest, (await owner.post(`${db}/invitations`, { invitee: 'guest', role: 'read' })).id);
  expect((await guest.get(db)).role).toBe('write');
});

it('invites an address to an organization, if sign-up allows it, for whoever holds the link', async () => {
  await owner.post('organizations', { name: 'lab' });
  const invitation = { invitee: 'Newcomer@staff.test', role: 'owner' };
  expect(await owner.refusal('POST', 'organizations/lab/invitations', invitation)).toMatch(/^422 Sign-up is closed/);
  await admin.post('admin/sign-up-rules', { pattern: '*@staff.test' });
  const { id } = await owner.post('organizations/lab/invitations', invitation);
  const [letter] = await newMail();
  expect(letter).toMatchObject({ recipients: ['newcomer@staff.test'], subject: 'owner invited you to join lab' });
  const token = tokenIn(letter);
  expect(await guest.get(`invitations?token=${token}`)).toMatchObject([{ organization: 'lab', role: 'owner' }]);
  expect([await answer(guest, id, { token }), await answer(stranger, id, { token })]).toEqual([
    expect.stringMatching(/^204/),
    expect.stringMatching(/^404/),
  ]);
  expect((await guest.get('organizations/lab')).role).toBe('owner');
});

it('shows an invitation to an address only to the account that has verified it', async () => {
  const db = await closed('addressed');
  await owner.post(`${db}/invitations`, { invitee: 'stranger@example.test', role: 'read' });
  expect(await stranger.get('invitations')).toHaveLength(1);
  await platform.prisma.account.updateMany({ where: { name: 'stranger' }, data: { emailVerified: false } });
  expect(await stranger.get('invitations')).toEqual([]);
  await newMail();
  await owner.post(`${db}/invitations`, { invitee: 'stranger', role: 'read' });
  expect([await newMail(), (await stranger.get('invitations')).length]).toEqual([[], 1]);
});

it('ends when it is declined, replaced, withdrawn or old, or its sender loses the right', async () => {
  const db = await closed('ended');
  const invite = async (by = owner) => (await by.post(`${db}/invitations`, { invitee: 'guest', role: 'admin' })).id;
  const endings = [
    (id: number) => answer(guest, id, { accept: false }),
    () => invite(),
    (id: number) => owner.delete(`${db}/invitations/${id}`),
    (id: number) => platform.prisma.invitation.updateMany({ where: { id }, data: { expiresAt: new Date() } }),
  ];
  for (const end of endings) {
    const id = await invite();
    await end(id);
    expect(await answer(guest, id)).toMatch(/^404 This invitation has expired/);
  }
  await owner.put(`${db}/collaborators/stranger`, { role: 'admin' });
  const id = await invite(stranger);
  expect(await stranger.refusal('DELETE', `${await stranger.database('own')}/invitations/${id}`)).toMatch(/^404/);
  await owner.delete(`${db}/collaborators/stranger`);
  expect(await answer(guest, id)).toMatch(/^409 stranger no longer manages owner\/ended/);
  expect(await guest.refusal('GET', db)).toMatch(/^404/);
});
