import { expect, it } from 'vitest';
import { readersOf, startMailingInstance } from './outboxes.ts';

const instance = await startMailingInstance();
const [owner, manager, asker, other] = await Promise.all(['owner', 'manager', 'asker', 'other'].map(instance.user));
const db = await owner.database('atlas');
await owner.put(`${db}/collaborators/manager`, { role: 'admin' });

it('tells the admins of a request, and the reader of their answer', async () => {
  await asker.post(`${db}/access-request`, { message: 'I keep the <b>rivers</b>' });
  expect(await asker.refusal('POST', `${db}/access-request`)).toMatch(/^409 You have asked already/);
  const letters = await instance.newMail();
  expect(readersOf(letters)).toEqual(['manager', 'owner']);
  expect(letters[0]).toMatchObject({ subject: 'asker asks for write access to owner/atlas' });
  expect([letters[0].text?.includes('<b>rivers'), String(letters[0].html).includes('<b>')]).toEqual([true, false]);
  expect(await manager.get('access-requests')).toMatchObject([{ username: 'asker', database: { name: 'atlas' } }]);
  expect([await other.get('access-requests'), (await owner.get('notifications/count')).access_requests]).toEqual([
    [],
    1,
  ]);

  await manager.post(`${db}/access-requests/asker/answer`, { grant: true });
  expect(await instance.newMail()).toMatchObject([{ subject: 'Write access to owner/atlas was granted' }]);
  expect([(await asker.get(db)).role, await owner.get(`${db}/access-requests`)]).toEqual(['write', []]);
  expect(await asker.refusal('POST', `${db}/access-request`)).toMatch(/^409 You can write/);
});

it('gives nothing for a request that is declined or withdrawn, and never lowers a role', async () => {
  const answer = (grant: boolean) => owner.refusal('POST', `${db}/access-requests/other/answer`, { grant });
  await other.post(`${db}/access-request`);
  expect(await answer(false)).toMatch(/^204/);
  await other.post(`${db}/access-request`);
  expect(await other.get(`${db}/access-request`)).toEqual({ waiting: true });
  await other.delete(`${db}/access-request`);
  expect(await answer(true)).toMatch(/^404 other has no request/);
  expect((await other.get(db)).role).toBe('read');

  await other.post(`${db}/access-request`);
  await owner.put(`${db}/collaborators/other`, { role: 'admin' });
  await answer(true);
  expect((await other.get(db)).role).toBe('admin');
});

it('drops the request of someone who can no longer read the database', async () => {
  const hidden = await owner.database('soon-hidden');
  await other.post(`${hidden}/access-request`);
  await owner.patch(hidden, { visibility: 'private' });
  expect(await owner.get('access-requests')).toEqual([]);
});
