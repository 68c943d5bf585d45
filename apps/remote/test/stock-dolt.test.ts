import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { keyIdOf } from '@rowhouse/platform';
import { type Credentials, DoltHome, whoAmI } from '@rowhouse/remotes';
import { Dolt, findProgram, lacks, scratchFolder } from '@rowhouse/test-support';
import { beforeAll, describe, expect, it } from 'vitest';
import { PASSWORD, type TestDatabase, useHost } from './host.ts';

const SQL = readFileSync(join(import.meta.dirname, '../../../libs/chunks/test/fixtures/notes.sql'), 'utf8');

describe.skipIf(lacks('dolt'))('stock dolt', () => {
  const host = useHost();
  const dolt = new Dolt();
  let database: TestDatabase;
  let work: string;

  const edit = (folder: string, id: number) =>
    dolt.sql(folder, `INSERT INTO notes VALUES (${id}, 'new'); CALL dolt_commit('-am', 'Add ${id}')`);
  const headOf = async (folder: string, ref = 'HEAD') =>
    (await dolt.query(folder, `SELECT hashof('${ref}') AS h`))[0].h;
  const clone = async (url: string, ...flags: string[]) => {
    const parent = scratchFolder();
    await dolt.run(parent, ['clone', ...flags, url, 'copy']);
    return join(parent, 'copy');
  };
  const refusal = async (client: Dolt, folder: string, args: string[], env = {}) => {
    const { code, stdout, stderr } = await client.attempt(folder, args, { env });
    expect(code).not.toBe(0);
    return stdout + stderr;
  };

  beforeAll(async () => {
    database = await host.newDatabase();
    work = await dolt.init(`${SQL}; CALL dolt_remote('add', 'origin', '${database.url}'); CALL dolt_tag('v1');`);
  });

  it('is told how to sign in, and that an empty database has nothing to clone', async () => {
    expect(await refusal(dolt, work, ['push', 'origin', 'main'])).toMatch(
      /not signed in.*dolt login --auth-endpoint 127/s,
    );
    expect(await refusal(dolt, scratchFolder(), ['clone', database.url])).toMatch(/contains no Dolt data/);
  });

  it('logs in once its key is added, with a key that our own client can use too', async () => {
    const endpoint = new URL(host.origin).host;
    const args = [
      'login',
      '--auth-endpoint',
      endpoint,
      '--login-url',
      `${host.origin}/settings/credentials`,
      '--insecure',
    ];
    // With no PATH it finds no browser to open.
    const child = spawn(findProgram('dolt') as string, args, { cwd: scratchFolder(), env: { ...dolt.env, PATH: '' } });
    let output = '';
    let publicKey: string | undefined;
    const exited = once(child, 'exit');
    for await (const text of child.stdout.iterator({ destroyOnReturn: false })) {
      output += text;
      publicKey = /#([0-9a-v]{52})/.exec(output)?.[1];
      if (publicKey) break;
    }
    const userId = (await host.actor('owner')).id;
    await host.platform.prisma.key.create({
      data: { id: keyIdOf(`${publicKey}`), userId, name: '', publicKey: `${publicKey}` },
    });
    expect(await exited).toEqual([0, null]);

    const home = new DoltHome(dolt.env);
    expect(home.settings.read()).toMatchObject({ 'user.name': 'owner', 'user.email': 'owner@example.test' });
    expect(await whoAmI(host.origin, home.credentials() as Credentials)).toMatchObject({ username: 'owner' });
  });

  it('pushes a branch and a tag, and clones them back whole', async () => {
    await dolt.sql(work, "CALL dolt_push('origin', 'main'); CALL dolt_push('origin', 'v1')");
    expect(Object.keys(await database.refs())).toEqual(['refs/heads/main', 'refs/tags/v1']);
    await database.verify();
    const copy = await clone(database.url);
    const facts =
      "SELECT hashof('v1') AS tag, dolt_hashof_table('notes') AS hash, SUM(LENGTH(body)) AS size FROM notes";
    expect(await dolt.query(copy, facts)).toEqual(await dolt.query(work, facts));
    await dolt.run(copy, ['fsck']);
  });

  it('clones shallowly, pulls into that, and pushes from it', async () => {
    await edit(work, 2001);
    await dolt.run(work, ['push', 'origin', 'main']);
    const shallow = await clone(database.url, '--depth', '1');
    expect(await dolt.query(shallow, 'SELECT COUNT(*) AS n FROM dolt_log')).toEqual([{ n: 1 }]);
    await edit(shallow, 2002);
    await dolt.run(shallow, ['push', 'origin', 'main']);
    await dolt.run(work, ['pull', 'origin', 'main']);
    expect(await headOf(work)).toBe(await headOf(shallow));
  });

  it('force pushes, leaves no working set behind, and can then delete the branch', async () => {
    const push = (...args: string[]) => `CALL dolt_push(${args.map((arg) => `'${arg}'`).join(', ')});`;
    await dolt.sql(work, `CALL dolt_branch('side'); ${push('origin', 'side')} CALL dolt_branch('-f', 'side', 'v1');`);
    await dolt.sql(work, push('--force', 'origin', 'side'));
    const refs = await database.refs();
    expect(refs['refs/heads/side']).toBe(await headOf(work, 'v1'));
    expect(Object.keys(refs).filter((ref) => ref.startsWith('workingSets'))).toEqual([]);
    await dolt.sql(
      work,
      `CALL dolt_branch('-f', 'side', 'main'); ${push('origin', 'side')} ${push('origin', ':side')}`,
    );
    expect(Object.keys(await database.refs())).toEqual(['refs/heads/main', 'refs/tags/v1']);
    const updates = await host.platform.prisma.refUpdate.findMany({
      where: { ref: 'refs/heads/side' },
      orderBy: { id: 'asc' },
    });
    expect(updates.map(({ kind }) => kind)).toEqual(['create', 'rewrite', 'fast-forward', 'delete']);
  });

  it('wins or is told, when two pushes race', async () => {
    const rival = await clone(database.url);
    await Promise.all([edit(work, 2003), edit(rival, 2004)]);
    const results = await Promise.all([work, rival].map((folder) => dolt.attempt(folder, ['push', 'origin', 'main'])));
    expect(results.map(({ code }) => code).sort()).toEqual([0, 1]);
    const won = results.findIndex(({ code }) => code === 0);
    expect(results[1 - won].stdout + results[1 - won].stderr).toMatch(/non-fast-forward/);
    expect((await database.refs())['refs/heads/main']).toBe(await headOf([work, rival][won]));
    await dolt.run(work, ['pull', 'origin', 'main']);
  });

  it('is refused by a protected branch, and succeeds with the same commits once that is lifted', async () => {
    await database.protect('main', { requirePullRequest: true });
    await edit(work, 2005);
    const before = await database.refs();
    expect(await refusal(dolt, work, ['push', 'origin', 'main'])).toMatch(
      /main of owner\/db1 is protected.*pull requests/,
    );
    expect(await database.refs()).toEqual(before);
    await database.protect('main');
    await dolt.run(work, ['push', 'origin', 'main']);
    await database.verify();
  });

  it('reaches a private database by password, and is told of a wrong one or of no access', async () => {
    const [secret, keyless] = [await host.newDatabase('private'), new Dolt()];
    await dolt.sql(work, `CALL dolt_remote('add', 'secret', '${secret.url}')`);
    const push = ['push', '--user', 'owner', 'secret', 'main'];
    expect(await refusal(keyless, work, push, { DOLT_REMOTE_PASSWORD: 'wrong' })).toMatch(
      /Wrong user name or password/,
    );
    await keyless.run(work, push, { env: { DOLT_REMOTE_PASSWORD: PASSWORD } });
    expect(await refusal(keyless, scratchFolder(), ['clone', secret.url])).toMatch(
      /no database owner\/db2.*--user NAME/s,
    );
  });

  it('backs up a repository with its uncommitted changes, and restores it', async () => {
    const backup = await host.newDatabase();
    await dolt.sql(work, `INSERT INTO notes VALUES (3000, 'draft'); CALL dolt_backup('sync-url', '${backup.url}')`);
    const parent = scratchFolder();
    await dolt.run(parent, ['backup', 'restore', backup.url, 'copy']);
    expect(await dolt.query(join(parent, 'copy'), 'SELECT body FROM notes WHERE id = 3000')).toEqual([
      { body: 'draft' },
    ]);
  });

  it("clones the database's folder without Rowhouse, before and after garbage collection", async () => {
    const head = (await database.refs())['refs/heads/main'];
    expect(await headOf(await clone(`file://${database.folder}`))).toBe(head);
    await host.platform.hosted.collectGarbage(database.id, { graceMs: 0 });
    const copy = await clone(`file://${database.folder}`);
    expect(await headOf(copy)).toBe(head);
    await dolt.run(copy, ['fsck']);
  });
});
