import { describe, expect, it } from 'vitest';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';

const instance = await startInstance();
const [owner, writer, reader] = await Promise.all(['owner', 'writer', 'reader'].map(instance.user));
let made = 0;

async function shop(sql = FRUIT) {
  const db = await owner.database(`shop${++made}`, sql);
  await owner.put(`${db}/collaborators/writer`, { role: 'write' });
  return db;
}

const price = (id: number, to: string) => `UPDATE fruit SET price = ${to} WHERE id = ${id}`;

describe('a pull request', () => {
  it('is opened, read, discussed and merged by cell', async () => {
    const db = await shop();
    const pull = await writer.pull(db, 'team/prices', price(1, '1.75'));
    const base = await owner.write(db, 'main', "UPDATE fruit SET note = 'crisp' WHERE id = 1");
    const { head_commit_sha: head, ...opened } = await reader.get(pull);
    expect(opened).toMatchObject({
      pull_number: 1,
      state: 'open',
      creator: 'writer',
      base_commit_sha: base,
      can_edit: false,
    });
    expect(opened.from_branch).toEqual({
      database: { owner: 'owner', name: `shop${made}` },
      branch_name: 'team/prices',
    });
    expect(await reader.get(`${pull}/diff`)).toMatchObject([
      { table: 'fruit', rows_added: 0, rows_deleted: 0, rows_modified: 1 },
    ]);
    expect(await reader.get(`${pull}/commits`)).toMatchObject([{ sha: head, author_name: 'writer' }]);
    await reader.post(`${pull}/comments`, { body: '<b>Why?</b>' });
    expect(await owner.get(`${pull}/comments`)).toMatchObject([{ author: 'reader', body: '<b>Why?</b>' }]);
    expect(await reader.get(`${pull}/mergeability`)).toMatchObject({ mergeable: true, reason: 'ready', behind: true });
    const preview = await reader.post(`${pull}/sql`, { q: 'SELECT price, note FROM fruit WHERE id = 1' });
    expect(preview.rows).toEqual([['1.75', 'crisp']]);

    const { commit_sha, pull_id } = await owner.complete(`${pull}/merge`);
    expect(pull_id).toBe('1');
    expect(await reader.rows(db, 'SELECT price, note FROM fruit WHERE id = 1')).toEqual(preview.rows);
    expect(await reader.get(`${db}/commits/main`)).toMatchObject({ sha: commit_sha, parents: [base, head] });
    expect(await reader.get(pull)).toMatchObject({
      state: 'merged',
      merge_commit_sha: commit_sha,
      merged_by: 'owner',
      comment_count: 1,
    });
    const events = await reader.get(`${pull}/events`);
    expect(events.map(({ kind }) => kind)).toEqual(['pull.opened', 'pull.commented', 'pull.merged']);
    expect(await owner.refusal('POST', `${pull}/merge`)).toMatch(/^409 .*already merged/);
    expect(await owner.refusal('PATCH', pull, { state: 'open' })).toMatch(/^409 .*is merged/);
  });

  it('keeps its diff after a squash, the loss of its branch, and garbage collection', async () => {
    const db = await shop();
    await writer.write(db, 'two', price(1, '9'));
    const pull = await writer.pull(db, 'two', price(2, '8'));
    const { commit_sha } = await owner.complete(`${pull}/merge`, { method: 'squash', delete_branch: true });
    const commit = await reader.get(`${db}/commits/${commit_sha}`);
    expect([commit.parents.length, commit.message]).toEqual([1, 'Change two (#1)']);
    expect((await reader.get(`${db}/branches`)).map(({ name }) => name)).toEqual(['main']);
    const { id } = await instance.platform.prisma.database.findFirstOrThrow({ where: { name: `shop${made}` } });
    await instance.platform.hosted.collectGarbage(id, { graceMs: 0 });
    expect(await reader.get(`${pull}/diff/fruit`)).toHaveLength(2);
    expect(await reader.get(`${pull}/commits`)).toHaveLength(2);
  });

  it('is refused when it makes no sense, naming why', async () => {
    const db = await shop();
    await writer.pull(db, 'fix', price(1, '2'));
    const open = (from: string, to = 'main') =>
      writer.refusal('POST', `${db}/pulls`, {
        title: 't',
        from_branch: { branch_name: from },
        to_branch: { branch_name: to },
      });
    expect(await open('fix')).toMatch(/^409 Pull request 1 is already open/);
    expect(await open('main')).toMatch(/^422 .*needs two branches/);
    expect(await open('nope')).toMatch(/^404 .*has no branch nope/);
    expect(await writer.refusal('GET', `${db}/pulls/2`)).toMatch(/^404 There is no such pull request/);
    expect(await writer.refusal('GET', `${db}/pulls/two`)).toMatch(/^404 /);
    const backwards = await writer.pull(db, 'main', undefined, { to_branch: { branch_name: 'fix' } });
    expect(await writer.get(`${backwards}/mergeability`)).toMatchObject({
      mergeable: false,
      reason: 'nothing_to_merge',
    });
  });

  it('can be a draft, be closed and be reopened, by its author or a writer', async () => {
    const db = await shop();
    await writer.write(db, 'fix', price(1, '2'));
    const pull = await reader.pull(db, 'fix', undefined, { draft: true });
    expect(await owner.refusal('POST', `${pull}/merge`)).toMatch(/^409 .*draft/);
    await reader.patch(pull, { draft: false, state: 'closed', title: 'Later' });
    expect(await owner.refusal('POST', `${pull}/merge`)).toMatch(/^409 .*closed/);
    await writer.write(db, 'fix', price(2, '3'));
    expect(await reader.get(`${pull}/diff/fruit`)).toHaveLength(1);
    expect(await writer.patch(pull, { state: 'open' })).toMatchObject({
      title: 'Later',
      state: 'open',
      closed_at: null,
    });
    expect(await reader.get(`${pull}/diff/fruit`)).toHaveLength(2);
    await writer.delete(`${db}/branches/fix`);
    expect(await reader.get(`${pull}/mergeability`)).toMatchObject({ reason: 'branch_missing' });
    const other = await writer.pull(db, 'other', price(3, '1'));
    expect(await reader.refusal('PATCH', other, { state: 'closed' })).toMatch(/^403 .*write role/);
  });

  it('is listed by state and title, in pages', async () => {
    const db = await shop();
    for (const name of ['a', 'b', '100%']) await writer.pull(db, name, price(1, '7'));
    await owner.patch(`${db}/pulls/2`, { state: 'closed' });
    const numbers = async (query: string) => (await reader.all(`${db}/pulls?${query}`)).map((pull) => pull.pull_number);
    expect(await numbers('limit=2')).toEqual([3, 2, 1]);
    expect(await numbers('state=open&limit=1')).toEqual([3, 1]);
    expect(await numbers('q=CHANGE+A')).toEqual([1]);
    expect(await numbers('q=%25')).toEqual([3]);
    expect((await reader.ok('GET', `${db}/pulls`)).meta).toMatchObject({ open: 2, closed: 1, merged: 0 });
    const comparison = await reader.get(`${db}/compare?base=main&head=a`);
    expect(comparison).toMatchObject({ ahead_by: 1, behind_by: 0, mergeable: true, open_pull_number: 1 });
  });

  it('counts as merged once its base gains its head some other way', async () => {
    const db = await shop();
    const pull = await writer.pull(db, 'fix', price(1, '2'));
    const other = await writer.pull(db, 'other', price(2, '2'));
    await owner.ok('POST', `/api/v1alpha1/owner/shop${made}/write/fix/main`);
    await expect
      .poll(() => reader.get(pull), { timeout: 60_000 })
      .toMatchObject({ state: 'merged', merged_by: 'owner', merge_commit_sha: null });
    expect([(await reader.get(`${pull}/diff/fruit`)).length, (await reader.get(other)).state]).toEqual([1, 'open']);
    expect(await owner.refusal('POST', `${pull}/revert`)).toMatch(/^409 .*along with other commits/);
  });

  it('is reverted by another pull request', async () => {
    const db = await shop();
    const pull = await writer.pull(db, 'fix', `${price(1, '5')}; DELETE FROM fruit WHERE id = 3`);
    expect(await owner.refusal('POST', `${pull}/revert`)).toMatch(/^409 .*Only a merged one/);
    await owner.complete(`${pull}/merge`);
    await owner.write(db, 'main', price(2, '6'));
    const { pull_id } = await owner.complete(`${pull}/revert`);
    await owner.complete(`${db}/pulls/${pull_id}/merge`);
    expect((await reader.rows(db, 'SELECT price FROM fruit')).flat()).toEqual(['1.50', '6.00', '0.25']);
  });
});

describe('a merge', () => {
  it('never takes a commit that was pushed after it was asked for', async () => {
    const db = await shop();
    const pull = await writer.pull(db, 'fix', price(1, '2'));
    const { head_commit_sha, base_commit_sha } = await owner.get(pull);
    const [write, merge] = await instance.withJobsHeld(async () => {
      const late = await writer.post(`${db}/sql-writes`, { from_branch: 'fix', to_branch: 'fix', q: price(2, '99') });
      const merging = await owner.post(`${pull}/merge`);
      await instance.platform.prisma.job.updateMany({
        where: { type: 'merge', status: 'queued' },
        data: { leaseUntil: new Date(2e12) },
      });
      return [late, merging];
    });
    await writer.ended(write);
    await instance.platform.prisma.job.updateMany({ where: { status: 'queued' }, data: { leaseUntil: null } });
    expect(await owner.ended(merge)).toMatchObject({
      status: 'failed',
      error: { code: 'CONFLICT', detail: expect.stringMatching(/has moved/) },
    });
    expect(await owner.refusal('POST', `${pull}/merge`, { head_commit_sha })).toMatch(/^409 The branch has moved/);
    expect(await owner.get(pull)).toMatchObject({ state: 'open', base_commit_sha });
  });

  it('happens once when asked for twice, and loses nothing when others race it', async () => {
    const db = await shop();
    const pulls = [];
    for (let id = 10; id < 14; id++)
      pulls.push(await writer.pull(db, `add-${id}`, `INSERT INTO fruit (id, name) VALUES (${id}, 'f${id}')`));
    const started = await instance.withJobsHeld(() =>
      Promise.all([...pulls, pulls[0]].map((pull) => owner.post(`${pull}/merge`))),
    );
    const ended = await Promise.all(started.map(owner.ended));
    expect(ended.map(({ status }) => status).sort()).toEqual([
      'failed',
      'succeeded',
      'succeeded',
      'succeeded',
      'succeeded',
    ]);
    expect(await reader.rows(db, 'SELECT COUNT(*) FROM fruit')).toEqual([['7']]);
    expect((await reader.get(`${db}/commits`)).filter(({ parents }) => parents.length === 2)).toHaveLength(4);
  });

  it('changes nothing once cancelled, or once its author has lost the right', async () => {
    const db = await shop();
    const pull = await writer.pull(db, 'fix', price(1, '2'));
    const [cancelled, orphaned] = await instance.withJobsHeld(async () => {
      const first = await owner.post(`${pull}/merge`);
      expect(await writer.refusal('DELETE', first.href)).toMatch(/^403 /);
      await owner.delete(first.href);
      const second = await writer.post(`${pull}/merge`);
      await owner.delete(`${db}/collaborators/writer`);
      return [first, second];
    });
    expect((await owner.ended(cancelled)).error.detail).toBe('owner cancelled it.');
    expect((await owner.ended(orphaned)).error.code).toBe('PERMISSION_DENIED');
    expect((await owner.get(pull)).state).toBe('open');
  });
});

describe('reviews', () => {
  it('gate a protected branch, and go stale when the head moves', async () => {
    const db = await shop();
    await owner.put(`${db}/branch-protections/main`, { required_approvals: 1 });
    const pull = await writer.pull(db, 'fix', price(1, '2'));
    const reason = async () => (await reader.get(`${pull}/mergeability`)).reason;
    const listed = async (status: string) => (await reader.get(`${db}/pulls?review_status=${status}`)).length;
    const direct = await owner.operate(`${db}/sql-writes`, {
      from_branch: 'main',
      to_branch: 'main',
      q: price(1, '3'),
    });
    expect(direct.error.detail).toMatch(/only through pull requests/);
    expect(await writer.refusal('POST', `${pull}/reviews`, { state: 'approved' })).toMatch(/^422 .*your own/);
    await reader.post(`${pull}/reviews`, { state: 'approved' });
    expect(await writer.refusal('POST', `${pull}/merge`)).toMatch(/^409 main requires 1 approval/);

    await writer.put(`${pull}/reviewers/owner`);
    expect(await owner.get(`${db}/pulls?reviewer=owner`)).toHaveLength(1);
    const { commit_sha } = await owner.post(`${pull}/reviews`, { state: 'approved' });
    expect([await reason(), await listed('approved'), (await owner.get(pull)).requested_reviewers]).toEqual([
      'ready',
      1,
      [],
    ]);
    await writer.write(db, 'fix', price(2, '3'));
    expect([await reason(), await listed('approved'), await listed('none')]).toEqual(['approvals_required', 0, 1]);
    expect((await owner.get(`${pull}/reviews`)).map(({ stale }) => stale)).toEqual([true, true]);
    expect(await owner.get(`${pull}/diff/fruit?from=${commit_sha}`)).toMatchObject([
      { after: ['2', 'pear', '3.00', ''] },
    ]);
    expect(await owner.refusal('POST', `${pull}/reviews`, { state: 'approved', commit_sha })).toMatch(
      /^409 .*has moved/,
    );

    await owner.post(`${pull}/reviews`, { state: 'changes_requested', body: 'Too dear' });
    expect(await reason()).toBe('changes_requested');
    await owner.post(`${pull}/reviews`, { state: 'approved' });
    await writer.complete(`${pull}/merge`);
  });

  it('hold threads on cells, rows and tables, which go stale only when their subject changes', async () => {
    const db = await shop();
    const pull = await writer.pull(db, 'fix', `${price(1, '2')}; DELETE FROM fruit WHERE id = 3`);
    const [{ key }, deleted] = await reader.get(`${pull}/diff/fruit`);
    const start = (anchor: object) => reader.post(`${pull}/threads`, { table: 'fruit', body: 'Hm', ...anchor });
    const cell = await start({ row_key: key, column: 'price' });
    await start({ row_key: key });
    await start({});
    expect((await start({ row_key: deleted.key })).row_label).toBe('id = 3');
    const outdated = async () => (await reader.get(`${pull}/threads`)).map((thread) => thread.outdated);
    await writer.write(db, 'fix', "UPDATE fruit SET note = 'x' WHERE id = 1");
    expect(await outdated()).toEqual([false, true, true, false]);
    await writer.write(db, 'fix', price(1, '3'));
    expect(await outdated()).toEqual([true, true, true, false]);

    await writer.post(`${pull}/threads/${cell.id}/comments`, { body: 'Mended' });
    await reader.patch(`${pull}/threads/${cell.id}`, { resolved: true });
    expect((await reader.get(`${pull}/threads`))[0]).toMatchObject({
      resolved_by: 'reader',
      comments: [{ body: 'Hm' }, { body: 'Mended' }],
    });
    expect(await reader.get(`${pull}/comments`)).toEqual([]);
    expect(await reader.refusal('POST', `${pull}/threads`, { table: 'fruit', row_key: 'AAAAAAAA', body: 'x' })).toMatch(
      /^404 .*no such row/,
    );
  });

  it('let only its author edit a comment, and an admin delete it', async () => {
    const db = await shop();
    const pull = await writer.pull(db, 'fix', price(1, '2'));
    const comment = `${db}/comments/${(await reader.post(`${pull}/comments`, { body: 'one' })).comment_id}`;
    expect(await owner.refusal('PATCH', comment, { body: 'two' })).toMatch(/^403 /);
    expect((await reader.patch(comment, { body: 'two' })).body).toBe('two');
    expect(await writer.refusal('DELETE', comment)).toMatch(/^403 /);
    expect(await owner.refusal('DELETE', comment.replace(`shop${made}`, 'shop1'))).toMatch(/^404 /);
    await owner.delete(comment);
    expect((await reader.get(pull)).comment_count).toBe(0);
  });
});

it("keeps each database's counts of pull requests true through all of the above", async () => {
  const databases = await instance.platform.prisma.database.findMany({ include: { pulls: true } });
  for (const { pulls, openPullCount, closedPullCount, mergedPullCount } of databases) {
    const counted = ['open', 'closed', 'merged'].map((state) => pulls.filter((pull) => pull.state === state).length);
    expect([openPullCount, closedPullCount, mergedPullCount]).toEqual(counted);
  }
});
