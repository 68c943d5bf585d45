import { existsSync, readdirSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { freePort, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it, onTestFinished } from 'vitest';
import { lines, startDatabase } from './engines.ts';

const remoteAccess = { allows: () => true, credentials: () => undefined };
const ONE_TABLE = "CREATE TABLE t (id INT PRIMARY KEY, v INT); CALL dolt_commit('-Am', 'Start');";
const change = (id: number, v = 0) => `REPLACE INTO t VALUES (${id}, ${v}); CALL dolt_commit('-am', 'Set ${id}');`;

/** `db`, and its clone `copy`, with a session on each. */
async function pair() {
  const url = `file://${join(scratchFolder(), 'remote')}`;
  const publish = `CALL dolt_remote('add', 'origin', '${url}'); CALL dolt_push('-u', 'origin', 'main');`;
  const {
    session: ours,
    engine,
    folder,
  } = await startDatabase(`${ONE_TABLE} ${publish} CALL dolt_clone('${url}', 'copy')`, { remoteAccess });
  return { url, folder, ours, theirs: engine.openSession({ database: 'copy' }) };
}

describe('remotes in SQL', () => {
  it('are out of reach unless the embedder allows them', async () => {
    const target = join(scratchFolder(), 'remote');
    const { session } = await startDatabase(ONE_TABLE);
    for (const call of [
      "remote('add', 'origin', ?)",
      'clone(?)',
      "backup('sync-url', ?)",
      "backup('restore', ?, 'x')",
    ]) {
      await expect(session.query(`CALL dolt_${call}`, [`file://${target}`])).rejects.toMatchObject({ code: 1290 });
    }
    expect(existsSync(target)).toBe(false);
  });

  it('pull by fast-forward, by merge and by rebase, and stop at a conflict', async () => {
    const { url, ours, theirs } = await pair();
    expect(await lines(ours, 'CALL dolt_pull()')).toEqual(['0 0 Everything up-to-date']);
    await theirs.query(`${change(1)} CALL dolt_push()`);
    expect(await lines(ours, 'CALL dolt_pull()')).toEqual(['1 0 merge successful']);

    await theirs.query(`${change(2)} CALL dolt_push()`);
    await expect(ours.query(`${change(3)} CALL dolt_push()`)).rejects.toThrow(/non-fast-forward/);
    await expect(ours.query("CALL dolt_pull('--ff-only')")).rejects.toThrow(/Not possible to fast-forward/);
    await ours.query('CALL dolt_pull(); CALL dolt_push()');
    expect(await lines(ours, 'SELECT message FROM dolt_log LIMIT 1')).toEqual([
      `Merge branch 'main' of ${url} into main`,
    ]);

    await theirs.query(`${change(4)} CALL dolt_pull('--rebase'); CALL dolt_push()`);
    expect(await lines(theirs, 'SELECT message FROM dolt_log LIMIT 1')).toEqual(['Set 4']);
    expect(await lines(theirs, 'SELECT id FROM t')).toEqual(['1', '2', '3', '4']);
    await ours.query(`${change(4, 9)} SET dolt_allow_commit_conflicts = 1`);
    expect(await lines(ours, 'CALL dolt_pull()')).toEqual(['0 1 conflicts found']);
  });

  it('push branches, tags and deletions, and keep tracking branches in step', async () => {
    const { url, ours, theirs } = await pair();
    const tracked = () => lines(theirs, 'SELECT name FROM dolt_remote_branches');
    await ours.query("CALL dolt_tag('v1'); CALL dolt_branch('b')");
    expect(await lines(ours, "CALL dolt_push('origin', 'v1', 'b:c')")).toEqual([
      `0 To ${url}\n * [new tag]             v1 -> v1\n * [new branch]          b -> c`,
    ]);
    await theirs.query('CALL dolt_fetch()');
    expect([await tracked(), await lines(theirs, 'SELECT tag_name FROM dolt_tags')]).toEqual([
      ['remotes/origin/c', 'remotes/origin/main'],
      ['v1'],
    ]);
    await ours.query("CALL dolt_push('origin', ':c')");
    await theirs.query("CALL dolt_fetch('--prune')");
    expect(await tracked()).toEqual(['remotes/origin/main']);
    await theirs.query("CALL dolt_remote('remove', 'origin')");
    expect([await tracked(), await lines(theirs, 'SELECT * FROM dolt_remotes')]).toEqual([[], []]);
  });

  it.each([
    ["push('nope', 'main')", /remote 'nope' not found. There is: origin/],
    ["push('constructor', 'main')", /not found/],
    ["push('origin', 'nope')", /no branch or tag 'nope'/],
    ["push('origin', 'main:a..b')", /invalid ref spec/],
    ["push('origin', ':nope')", /has no nope to delete/],
    ["pull('origin', 'nope')", /branch "nope" not found on remote/],
    ["remote('add', 'origin', 'file://x')", /already exists/],
    ["remote('add', 'a b', 'file://x')", /name invalid/],
    ["clone('--depth', '0', 'file://x')", /--depth is a number/],
    ["clone('file://absent')", /There is no folder/],
  ])('refuse dolt_%s', async (call, message) => {
    const { ours } = await pair();
    await expect(ours.query(`CALL dolt_${call}`)).rejects.toThrow(message);
  });

  it('leave no database behind when a clone fails', async () => {
    const { url, folder, ours } = await pair();
    await expect(ours.query(`CALL dolt_clone('-b', 'nope', '${url}', 'third')`)).rejects.toThrow(/"nope" not found/);
    expect(readdirSync(folder)).toEqual(['copy', 'db']);
  });

  it('stop a transfer when its statement is killed', async () => {
    const { session } = await startDatabase('SELECT 1', { remoteAccess });
    const port = await freePort();
    const { promise: connected, resolve } = Promise.withResolvers<Socket>();
    const silent = createServer(resolve).listen(port, '127.0.0.1');
    onTestFinished(() => void silent.close());
    const cloning = session.query(`CALL dolt_clone('http://127.0.0.1:${port}/a/b')`);
    const socket = (await connected).on('error', () => {}).resume();
    session.cancel();
    await expect(cloning).rejects.toMatchObject({ code: 1317 });
    await new Promise((closed) => socket.on('close', closed));
  });

  it('back up uncommitted changes too, and restore over a database only by force', async () => {
    const { ours } = await pair();
    const url = `file://${join(scratchFolder(), 'backup')}`;
    await ours.query(
      `INSERT INTO t VALUES (1, 1); CALL dolt_backup('add', 'nightly', '${url}'); CALL dolt_backup('sync', 'nightly')`,
    );
    await ours.query(`DELETE FROM t; CALL dolt_gc(); CALL dolt_backup('restore', '${url}', 'restored')`);
    expect(await lines(ours, 'SELECT * FROM restored.t')).toEqual(['1 1']);
    await expect(ours.query(`CALL dolt_backup('restore', '${url}', 'db')`)).rejects.toThrow(/--force/);
    await ours.query(`CALL dolt_backup('restore', '--force', '${url}', 'db')`);
    expect(await lines(ours, 'SELECT * FROM t')).toEqual(['1 1']);
  });
});
