import { expect, it } from 'vitest';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';

const instance = await startInstance();
const user = await instance.user('ann');
const call = (method: string, path: string, body?: object) => user.ok(method, `/api/v1alpha1/${path}`, body);
const inShop = { status: 'Success', database_owner: 'ann', database_name: 'shop' };

async function write(from: string, to: string, query?: string) {
  const { operation_name } = await call('POST', `ann/shop/write/${from}/${to}`, { query });
  await user.ended({ href: `operations/${operation_name}` });
  return call('GET', `ann/shop/write?operationName=${operation_name}`);
}

it('makes a database, writes to it and reads it', async () => {
  expect(
    await call('POST', 'database', { ownerName: 'ann', repoName: 'shop', visibility: 'public', description: 'Fruit' }),
  ).toEqual({
    status: 'Success',
    repository_owner: 'ann',
    repository_name: 'shop',
    visibility: 'public',
    description: 'Fruit',
  });
  expect(await write('main', 'main', FRUIT)).toMatchObject({
    _id: expect.stringMatching(/^operations\//),
    done: true,
    res_details: {
      query_execution_status: 'Success',
      owner_name: 'ann',
      to_commit_id: expect.stringMatching(/^\w{32}$/),
    },
  });
  expect((await call('GET', 'ann/shop')).rows).toEqual([{ Tables_in_shop: 'fruit' }]);
  expect(await call('GET', 'ann/shop/main?q=SELECT+id+AS+a_b,note+FROM+fruit+LIMIT+1')).toEqual({
    repository_owner: 'ann',
    repository_name: 'shop',
    query_execution_status: 'Success',
    query_execution_message: '',
    commit_ref: 'main',
    sql_query: 'SELECT id AS a_b,note FROM fruit LIMIT 1',
    schema: [
      { columnName: 'a_b', columnType: 'int' },
      { columnName: 'note', columnType: 'text' },
    ],
    rows: [{ a_b: '1', note: null }],
  });
  expect((await call('GET', 'ann/shop/main?q=SELEC')).query_execution_status).toBe('Error');
  expect((await write('main', 'main', 'DROP TABLE nothing')).res_details.query_execution_status).toBe('Error');
});

it('merges the first branch into the second when a write has no query', async () => {
  await write('main', 'side', 'DELETE FROM fruit WHERE id = 3');
  await write('side', 'main');
  expect(await user.rows('databases/ann/shop', 'SELECT COUNT(*) FROM fruit')).toEqual([['2']]);
});

it('takes a pull request from opening to merge', async () => {
  await call('POST', 'ann/shop/branches', { newBranchName: 'fix', revisionType: 'branch', revisionName: 'main' });
  await write('fix', 'fix', 'UPDATE fruit SET price = 1');
  const branches = {
    fromBranchOwnerName: 'ann',
    fromBranchRepoName: 'shop',
    fromBranchName: 'fix',
    toBranchName: 'main',
  };
  expect(await call('POST', 'ann/shop/pulls', { title: 'Level', ...branches })).toEqual({
    status: 'Success',
    pull_id: '1',
    title: 'Level',
    description: '',
    from_owner_name: 'ann',
    from_repository_name: 'shop',
    from_branch_name: 'fix',
    to_owner_name: 'ann',
    to_repository_name: 'shop',
    to_branch_name: 'main',
  });
  expect((await call('PATCH', 'ann/shop/pulls/1', { description: 'All one' })).description).toBe('All one');
  expect(await call('POST', 'ann/shop/pulls/1/comments', { comment: 'Fine' })).toMatchObject({
    repository_name: 'shop',
    comment: 'Fine',
  });
  const { operation_name } = await call('POST', 'ann/shop/pulls/1/merge');
  expect(operation_name).toMatch(/^repositoryOwners\/ann\/repositories\/shop\/jobs\/[\da-f-]{36}$/);
  await user.ended({ href: `operations/${operation_name}` });
  expect(await call('GET', `ann/shop/pulls/1/merge?operationName=${operation_name}`)).toEqual({
    ...inShop,
    operation_name,
    job_created: true,
    job_status: 'Completed',
    pull_id: '1',
  });
  expect(await call('GET', 'ann/shop/pulls/1')).toMatchObject({
    ...inShop,
    state: 'Merged',
    author: 'ann',
    from_branch: 'fix',
    from_branch_name: 'fix',
  });
  expect((await call('GET', 'ann/shop/pulls')).pulls).toMatchObject([{ pull_id: '1', creator: 'ann' }]);
  expect((await call('GET', 'ann/shop/jobs')).jobs[0]).toMatchObject({
    job_id: operation_name,
    job_type: 'Merge',
    status: 'Completed',
  });
  expect((await call('GET', 'users/ann/operations?operationType=SqlWrite')).operations).toHaveLength(4);
});

it('has tags, releases and forks', async () => {
  const revision = { revisionType: 'branch', revisionName: 'main' };
  await call('POST', 'ann/shop/tags', { tagName: 'v1', tagMessage: 'One', ...revision });
  await call('POST', 'ann/shop/releases', { title: 'First', tag: 'v1', commitSha: 'main' });
  await call('POST', 'ann/shop/releases', { tagName: 'v2', tagMessage: 'Two', ...revision });
  expect((await call('GET', 'ann/shop/tags')).tags).toMatchObject([
    { tag_name: 'v1', tag_description: 'One' },
    { tag_name: 'v2' },
  ]);
  expect((await call('GET', 'ann/shop/releases')).releases).toMatchObject([
    { release_description: 'Two' },
    { release_title: 'First' },
  ]);
  const { operation_name } = await instance.admin.ok('POST', '/api/v1alpha1/fork', {
    parentOwnerName: 'ann',
    parentDatabaseName: 'shop',
    ownerName: 'admin',
  });
  await user.ended({ href: `operations/${operation_name}` });
  expect(await call('GET', `fork?operationName=${operation_name}`)).toMatchObject({
    done: true,
    database_owner: 'admin',
  });
  expect(await call('GET', 'ann/shop/forks')).toEqual({
    ...inShop,
    forks: [{ database_owner: 'admin', database_name: 'shop' }],
    fork_network_count: 1,
  });
});

it('refuses with 400, and echoes the names', async () => {
  const refusal = async (path: string, client = user) => {
    const { status, body } = await client.send('GET', `/api/v1alpha1/${path}`);
    return [status, body];
  };
  expect(await refusal('ann/none/branches')).toEqual([
    400,
    { status: 'Error', message: 'no such repository', database_owner: 'ann', database_name: 'none' },
  ]);
  expect(await refusal('ann/shop/pulls/9')).toEqual([
    400,
    { ...inShop, status: 'Error', message: 'no such pull', pull_id: '9' },
  ]);
  expect(await refusal('ann/none/main')).toMatchObject([
    400,
    { repository_name: 'none', query_execution_status: 'Error' },
  ]);
  expect((await refusal('user', instance.anonymous))[0]).toBe(401);
  expect((await refusal('nothing'))[0]).toBe(404);
});
