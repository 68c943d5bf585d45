import { describe, expect, it } from 'vitest';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';

const instance = await startInstance();
const { anonymous } = instance;
const [ann, bob, cat] = await Promise.all(['ann', 'bob', 'cat'].map(instance.user));
const names = (items: { name: string }[]) => items.map(({ name }) => name);

describe('a database', () => {
  it('starts empty, is found in any case, and is renamed and deleted', async () => {
    const db = await ann.database('Birds', undefined, { description: '50% are Finches' });
    expect(await anonymous.get('databases/ANN/birds')).toMatchObject({
      name: 'Birds',
      default_branch: null,
      last_write_at: null,
      clone_url: `${instance.url}/ann/Birds`,
    });
    expect([await ann.get(`${db}/branches`), await ann.get(`${db}/commits`)]).toEqual([[], []]);
    expect(await ann.refusal('GET', `${db}/tables`)).toMatch(/^404 ann\/Birds is empty/);
    expect(await ann.refusal('POST', 'databases', { name: 'BIRDS' })).toMatch(/^409 /);
    expect(await ann.refusal('POST', 'databases', { name: 'a b' })).toMatch(/^400 .*not a valid database name/);
    expect(await ann.refusal('POST', 'databases', { owner: 'bob', name: 'gift' })).toMatch(/^403 /);
    for (const [q, count] of [
      ['finches', 1],
      ['ann/bir', 1],
      ['0%25+a', 1],
      ['b_rds', 0],
    ] as const) {
      expect(await anonymous.get(`databases?q=${q}`), q).toHaveLength(count);
    }
    await ann.patch(db, { name: 'birds2' });
    await ann.delete('databases/ann/birds2');
    expect(await ann.get('databases')).toEqual([]);
  });

  it('has branches, tags, releases and a history in pages', async () => {
    const db = await ann.database('refs', FRUIT);
    const { head_commit_sha: sha } = await ann.post(`${db}/branches`, { name: 'a/b', from: { branch: 'main' } });
    expect(await ann.refusal('POST', `${db}/branches`, { name: 'A/B', from: { commit: sha } })).toMatch(/^409 /);
    expect(await ann.refusal('POST', `${db}/branches`, { name: 'a..b', from: { commit: sha } })).toMatch(
      /^400 .*not a valid branch name/,
    );
    expect(await ann.refusal('POST', `${db}/branches`, { name: 'c', from: { commit: 'a'.repeat(32) } })).toMatch(
      /^404 /,
    );
    await ann.put(`${db}/branch-protections/a/b`);
    expect(await ann.all(`${db}/branches?limit=1`)).toMatchObject([
      { name: 'main', is_default: true },
      { name: 'a/b', protected: true },
    ]);
    expect(await ann.refusal('DELETE', `${db}/branches/a%2Fb`)).toMatch(/^403 .*protected/);
    expect(await ann.refusal('DELETE', `${db}/branches/main`)).toMatch(/^422 main is the default branch/);

    const first = await ann.ok('GET', `${db}/commits?limit=1`);
    await ann.write(db, 'main', 'DELETE FROM fruit');
    const second = await ann.get(`${db}/commits?page_token=${first.meta.next_page_token}`);
    expect(second).toMatchObject([{ sha: first.data[0].parents[0], parents: [] }]);

    expect(await ann.post(`${db}/tags`, { name: 'v1', from: { commit: sha }, message: 'One' })).toMatchObject({
      commit_sha: sha,
      message: 'One',
    });
    expect(await ann.rows(db, 'SELECT COUNT(*) FROM fruit', 'v1')).toEqual([['3']]);
    expect(await ann.refusal('POST', `${db}/releases`, { tag: 'v1', title: 'One', commit_sha: 'main' })).toMatch(
      /^409 The tag v1 is at/,
    );
    expect(await ann.refusal('POST', `${db}/releases`, { tag: 'v2', title: 'Two' })).toMatch(/^404 /);
    await ann.post(`${db}/releases`, { tag: 'v1', title: 'One' });
    await ann.post(`${db}/releases`, { tag: 'v2', title: 'Two', create_tag_if_not_exists: true });
    await ann.patch(`${db}/releases/v1`, { description: 'Notes' });
    expect(await anonymous.get(`${db}/releases`)).toMatchObject([
      { tag: 'v2' },
      { tag: 'v1', commit_sha: sha, description: 'Notes' },
    ]);
    expect(await ann.refusal('DELETE', `${db}/tags/v1`)).toMatch(/^409 .*has a release/);
    await ann.delete(`${db}/releases/v1`);
    await ann.delete(`${db}/tags/v1`);
    expect(names(await ann.get(`${db}/tags`))).toEqual(['v2']);
    expect((await ann.patch(db, { default_branch: 'a/b' })).default_branch).toBe('a/b');
  });

  it('counts each star once', async () => {
    const db = await ann.database('starry');
    await Promise.all([ann, bob, bob, cat].map((user) => user.put(`${db}/star`)));
    await cat.delete(`${db}/star`);
    expect(await bob.get(db)).toMatchObject({ star_count: 2, starred: true });
    expect(names(await bob.get('databases?starred=true'))).toEqual(['starry']);
  });

  it('has issues, which only writers label and assign', async () => {
    const db = await ann.database('tracked');
    await ann.put(`${db}/labels/bad data`, { color: 'ff0000' });
    expect(await bob.refusal('POST', `${db}/issues`, { title: 'x', labels: ['bad data'] })).toMatch(/^403 /);
    const opened = await Promise.all(['Typo', 'Gap'].map((title) => bob.post(`${db}/issues`, { title })));
    expect(opened.map((issue) => issue.issue_number).sort()).toEqual([1, 2]);
    await ann.patch(`${db}/issues/1`, { labels: ['BAD DATA'], assignees: ['cat'] });
    await cat.post(`${db}/issues/1/comments`, { body: 'On it' });
    expect(await cat.refusal('PATCH', `${db}/issues/2`, { state: 'closed' })).toMatch(/^403 /);
    await bob.patch(`${db}/issues/2`, { state: 'closed' });
    expect(await anonymous.get(`${db}/issues?label=bad+data&assignee=cat`)).toMatchObject([
      { issue_number: 1, comment_count: 1, labels: [{ color: 'ff0000' }] },
    ]);
    expect((await anonymous.ok('GET', `${db}/issues`)).meta).toMatchObject({ open: 1, closed: 1 });
    await ann.delete(db);
    expect(await instance.platform.prisma.comment.count()).toBe(0);
  });
});

describe('a fork', () => {
  const from = (owner: string, name: string, branch_name: string) => ({
    from_branch: { database: { owner, name }, branch_name },
  });

  it('proposes a change, catches up with its parent, and outlives it', async () => {
    const parent = await ann.database('shared', FRUIT);
    expect((await bob.complete(`${parent}/forks`)).database).toEqual({ owner: 'bob', name: 'shared' });
    const fork = 'databases/bob/shared';
    expect(await bob.refusal('POST', `${parent}/forks`, {})).toMatch(/^409 /);
    expect(await anonymous.get(fork)).toMatchObject({
      parent: { owner: 'ann' },
      network_root: { owner: 'ann' },
      fork_network_count: 1,
    });
    await bob.write(fork, 'fix', 'UPDATE fruit SET price = 3 WHERE id = 1');
    expect((await bob.get(`${parent}/compare?base=main&head=fix&head_database=bob/shared`)).ahead_by).toBe(1);
    const pull = await bob.pull(parent, 'fix', undefined, from('bob', 'shared', 'fix'));
    await ann.write(parent, 'main', 'DELETE FROM fruit WHERE id = 3');
    expect(await ann.refusal('POST', `${pull}/update-branch`)).toMatch(/^403 /);
    await bob.complete(`${pull}/update-branch`);
    await bob.write(fork, 'fix', 'UPDATE fruit SET price = 4 WHERE id = 2');
    expect(await ann.get(`${pull}/diff/fruit`)).toHaveLength(2);
    await ann.complete(`${pull}/merge`);

    await bob.complete(`${await bob.pull(fork, 'main', undefined, from('ann', 'shared', 'main'))}/merge`);
    await ann.delete(parent);
    expect((await bob.rows(fork, 'SELECT price FROM fruit')).flat()).toEqual(['3.00', '4.00']);
    expect(await bob.get(`${fork}/pulls/1/diff/fruit`)).toHaveLength(3);
  });

  it('that is private shows its parent only the branch that it proposes', async () => {
    const parent = await ann.database('open', FRUIT);
    await cat.complete(`${parent}/forks`, { name: 'hidden' });
    const fork = 'databases/cat/hidden';
    await cat.patch(fork, { visibility: 'private' });
    const secret = await cat.write(fork, 'secret', "UPDATE fruit SET note = 'password'");
    await cat.write(fork, 'fix', 'DELETE FROM fruit WHERE id = 1');
    const pull = await cat.pull(parent, 'fix', undefined, from('cat', 'hidden', 'fix'));
    const later = await cat.write(fork, 'fix', 'DELETE FROM fruit WHERE id = 2');
    expect(await ann.get(`${pull}/diff/fruit?to=${later}`)).toHaveLength(2);
    for (const path of [
      `${pull}/diff?to=${secret}`,
      `${pull}/diff?from=${secret}`,
      `${parent}/commits/${secret}`,
      `${parent}/diff?to=secret&head_database=cat/hidden`,
    ]) {
      expect(await ann.refusal('GET', path)).toMatch(/^404 /);
    }
    const { commit_sha } = await ann.complete(`${pull}/merge`);
    const seen = [
      parent,
      pull,
      `${parent}/forks`,
      `${parent}/operations`,
      `${parent}/commits/${commit_sha}`,
      'databases?q=hid',
    ];
    expect(JSON.stringify(await Promise.all(seen.map(ann.get)))).not.toContain('hidden');
    expect((await ann.get(parent)).fork_network_count).toBe(0);
  });

  it('stops following a private parent that has shut its owner out', async () => {
    const parent = await ann.database('inner', FRUIT, { visibility: 'private' });
    await ann.put(`${parent}/collaborators/bob`, { role: 'read' });
    await bob.complete(`${parent}/forks`);
    await ann.write(parent, 'main', 'DELETE FROM fruit WHERE id = 1');
    const pull = await bob.pull('databases/bob/inner', 'main', undefined, from('ann', 'inner', 'main'));
    await ann.delete(`${parent}/collaborators/bob`);
    await ann.write(parent, 'main', 'DELETE FROM fruit WHERE id = 2');
    expect(await bob.get(`${pull}/diff/fruit`)).toHaveLength(1);
    expect(await bob.get('databases/bob/inner')).toMatchObject({ visibility: 'private', parent: null });
  });
});

describe('an organization', () => {
  it('lets members read, teams write, and takes it all back from one who leaves', async () => {
    await ann.post('organizations', { name: 'Lab' });
    expect(await bob.refusal('POST', 'organizations', { name: 'ann' })).toMatch(/^409 /);
    const db = await ann.database('results', undefined, { owner: 'lab', visibility: 'private' });
    const role = async () => (await bob.send('GET', db)).body.data?.role;
    await ann.post('organizations/lab/teams', { name: 'editors' });
    await ann.put(`${db}/teams/editors`, { role: 'write' });
    expect(await ann.refusal('PUT', 'organizations/lab/teams/editors/members/bob')).toMatch(
      /^422 Add bob to Lab first/,
    );
    expect(await role()).toBeUndefined();
    await ann.put('organizations/lab/members/bob');
    expect([await role(), names(await bob.get('databases?mine=true&owner=lab'))]).toEqual(['read', ['results']]);
    await ann.put('organizations/lab/teams/editors/members/bob');
    expect(await role()).toBe('write');
    const own = await bob.database('mine', undefined, { owner: 'lab', visibility: 'private' });
    expect((await bob.get(own)).role).toBe('admin');
    expect(await bob.refusal('DELETE', 'organizations/lab/members/ann')).toMatch(/^403 /);
    await bob.delete('organizations/lab/members/bob');
    expect([await bob.get('databases?owner=lab'), (await ann.get('organizations/lab/teams'))[0].members]).toEqual([
      [],
      [],
    ]);
    expect(await ann.refusal('DELETE', 'organizations/lab')).toMatch(/^409 Lab still owns databases/);
  });

  it('keeps an owner, even when two leave at once', async () => {
    await ann.post('organizations', { name: 'pair' });
    await ann.put('organizations/pair/members/bob', { role: 'owner' });
    const answers = await Promise.all(
      [ann, bob].map((user) => user.send('DELETE', `organizations/pair/members/${user.name}`)),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([204, 409]);
  });
});
