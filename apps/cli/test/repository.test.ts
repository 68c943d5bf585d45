import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LocalStore } from '@rowhouse/chunks';
import { lacks, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { Rowhouse } from './rowhouse.ts';

const rowhouse = new Rowhouse();

async function started(script: string) {
  const folder = join(scratchFolder(), 'shop');
  mkdirSync(folder);
  const run = rowhouse.in(folder);
  await run('init');
  await run('sql', '-q', script);
  return { folder, run };
}

const PLANTS = `CREATE TABLE plants (id INT PRIMARY KEY, name TEXT); INSERT INTO plants VALUES (1, 'fern'), (2, NULL);
  CALL dolt_commit('-Am', 'Add plants');`;

describe('the command line', () => {
  it('runs a script that changes dialect, saved on Windows, and shows what it prints', async () => {
    const { folder } = await started(PLANTS);
    const script = `\ufeffCREATE FUNCTION loud(name text) RETURNS text LANGUAGE plpgsql AS $$
      BEGIN RAISE NOTICE 'given %;', name; RETURN upper(name); END $$;
      SELECT loud(name) FROM plants WHERE id = 1;
      SET dialect = 'tsql';
      DECLARE @n int = 2; PRINT 'counted'; SELECT TOP (1) @n * id AS twice FROM plants ORDER BY id DESC
      GO
      SELECT @n`;
    const args = ['sql', '--dialect', 'postgres', '-r', 'csv'];
    expect(await rowhouse.attempt(folder, args, script.replaceAll('\n', '\r\n'))).toEqual({
      code: 1,
      stdout: 'loud\nFERN\ntwice\n4\n',
      stderr: expect.stringMatching(/^given fern;\ncounted\nERROR 137 on line 7: /),
    });
  });

  it('takes a change from a branch, through a conflict, to a merge', async () => {
    const { run } = await started(`${PLANTS} UPDATE plants SET name = '苔' WHERE id = 2`);
    await run('checkout', '-b', 'moss');
    expect(await run('status')).toMatch(/On branch moss\nChanges not staged.*modified: +plants/s);
    expect(await run('diff')).toContain('| < | 2  | NULL |\n| > | 2  | 苔   |');
    expect(await run('commit', '-am', '--Name it')).toMatch(
      /\(HEAD -> moss\)\nAuthor: Test Author <author@example.test>.*\t--Name it/s,
    );
    await run('checkout', 'main');
    await run('sql', '-q', "UPDATE plants SET name = 'ivy' WHERE id = 2; CALL dolt_commit('-am', 'Name it otherwise')");
    await expect(run('merge', 'moss')).rejects.toThrow(/CONFLICT \(content\): Merge conflict in plants/);
    expect(await run('conflicts', 'cat', 'plants')).toMatch(
      /base +\| 2 +\| NULL.*ours +\| 2 +\| ivy.*theirs +\| 2 +\| 苔/s,
    );
    await run('conflicts', 'resolve', '--theirs', 'plants');
    await run('commit', '-am', 'Merge moss');
    expect(await run('log', '--oneline', '--merges')).toMatch(/^\w{32} Merge moss\n$/);
    expect(JSON.parse(await run('diff', '-r', 'json', 'HEAD~1', 'HEAD')).tables[0].data_diff).toEqual([
      { from_row: { id: 2, name: 'ivy' }, to_row: { id: 2, name: '苔' } },
    ]);
  });

  it('pushes, clones and pulls through a folder', async () => {
    const { folder, run } = await started(PLANTS);
    await run('remote', 'add', 'origin', 'file://../remote');
    expect(await run('push', '-u', 'origin', 'main')).toContain('[new branch]');
    const copy = join(scratchFolder(), 'deeper', 'copy');
    await rowhouse.in(join(folder, '..'))('clone', 'file://remote', copy);
    await rowhouse.in(copy)(
      'sql',
      '-q',
      "DELETE FROM plants WHERE id = 2; CALL dolt_commit('-am', 'Weed'); CALL dolt_push()",
    );
    expect(await run('pull')).toMatch(/Fast-forward\n plants modified/);
    expect(await run('sql', '-r', 'csv', '-q', 'SELECT * FROM plants')).toBe('id,name\n1,fern\n');
  });

  it('replays commits, draws them, and restores them from a backup', async () => {
    const { folder, run } = await started(`${PLANTS} CALL dolt_checkout('-b', 'side');
      INSERT INTO plants VALUES (3, 'ivy'); CALL dolt_commit('-am', 'Ivy');
      UPDATE plants SET name = 'yew' WHERE id = 1; CALL dolt_commit('-am', 'Yew');
      CALL dolt_checkout('main'); UPDATE plants SET name = 'oak' WHERE id = 1; CALL dolt_commit('-am', 'Oak')`);
    await run('cherry-pick', 'side~1');
    await run('revert', 'HEAD');
    const graph = await run('log', '--graph', '--oneline', '--stat', '--all', '-n', '5');
    expect(graph).toMatch(
      /^\* \w{32} Revert "Ivy"\n\| {2}plants \| 0 added, 0 modified, 1 deleted\n.*^\| \* \w{32} Yew$.*^\|\/$/ms,
    );
    expect(await run('diff', '-R', '--filter', 'added', 'HEAD~1..HEAD')).toContain('| + | 3  | ivy  |');
    await run('checkout', 'side');
    await expect(run('rebase', 'main')).rejects.toThrow(/conflict detected while rebasing/);
    await run('sql', '-q', "CALL dolt_conflicts_resolve('--theirs', 'plants'); CALL dolt_add('.')");
    expect(await run('rebase', '--continue')).toContain('Successfully rebased');
    await run('sql', '-q', 'SELECT name FROM plants', '--save', 'names');
    await run('backup', 'sync-url', 'file://../backup');
    await run('backup', 'restore', 'file://../backup', '../copy');
    const restored = rowhouse.in(join(folder, '../copy'));
    expect(await restored('sql', '--use-db', 'copy/side', '-x', 'names', '-r', 'csv')).toBe('name\nyew\n\nivy\n');
  });

  it('shows a terminal that a long statement is at work', async () => {
    const terminal = { NODE_OPTIONS: '--import=data:text/javascript,process.stderr.isTTY=true' };
    const child = rowhouse.start(scratchFolder(), ['sql', '-q', 'DO SLEEP(60)'], terminal);
    for await (const piece of child.stderr) if (`${piece}`.includes('Working for')) child.kill();
    expect(child.killed).toBe(true);
  });

  it('changes nothing when an import fails, and imports from a pipe', async () => {
    const { folder, run } = await started(PLANTS);
    writeFileSync(join(folder, 'twice.csv'), 'pk,v\n1,a\n1,b\n');
    await expect(run('table', 'import', '-c', '-f', '--pk', 'pk', 'plants', 'twice.csv')).rejects.toThrow(
      /both line 2 and line 3/,
    );
    expect(await run('status')).toContain('working tree clean');
    const piped = await rowhouse.attempt(folder, ['table', 'import', '-u', 'plants'], 'ID;Name\r\n2;""\r\n3;ivy\r\n');
    expect(piped.stdout).toContain('Rows Processed: 2, Additions: 1, Modifications: 1, Had No Effect: 0');
    await expect(run('table', 'export', 'plants', 'twice.csv')).rejects.toThrow(/already exists.*--force/);
    expect(await run('table', 'export', 'plants')).toBe('id,name\n1,fern\n2,""\n3,ivy\n');
  });

  it('dumps SQL that rebuilds the same tables, views and triggers', async () => {
    const { folder, run } = await started(String.raw`
      CREATE TABLE z (id INT AUTO_INCREMENT PRIMARY KEY, b BLOB, s TEXT, j JSON, size INT AS (LENGTH(s)));
      CREATE TABLE a (z_id INT, FOREIGN KEY (z_id) REFERENCES z (id));
      SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO';
      INSERT INTO z (id, b, s, j) VALUES (0, 0x00FF, 'it''s;\n\\', '{"a": "\\""}'); INSERT INTO a VALUES (0);
      CREATE VIEW inner_view AS SELECT id FROM z; CREATE VIEW a_view AS SELECT * FROM inner_view;
      CREATE TRIGGER echo AFTER INSERT ON z FOR EACH ROW INSERT INTO a VALUES (NEW.id);`);
    await run('dump');
    const elsewhere = scratchFolder();
    await rowhouse.in(elsewhere)('sql', '--file', join(folder, 'doltdump.sql'));
    const check = [
      'sql',
      '-q',
      "SELECT dolt_hashof_table('z'); INSERT INTO z (id) VALUES (5); SELECT * FROM a, a_view",
    ];
    expect(await rowhouse.in(join(elsewhere, 'shop'))(...check)).toBe(await run(...check));
  });

  it('stops a script at its first error and names the line, unless told to go on', async () => {
    const script = "SELECT 'a\x1b[2J' AS first;\n\nSELEC 2;\nSELECT 3 AS last";
    const stopped = await rowhouse.attempt(scratchFolder(), ['sql'], script);
    expect(stopped).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('| a\\x1b[2J |'),
      stderr: expect.stringContaining('ERROR 1064 on line 3'),
    });
    expect(stopped.stdout).not.toContain('last');
    expect(await rowhouse.attempt(scratchFolder(), ['sql', '-c'], script)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('last'),
    });
  });

  it('reads beside another writer but does not write, and reports damage', async () => {
    const { folder, run } = await started(`${PLANTS} CALL dolt_gc()`);
    const noms = join(folder, '.dolt', 'noms');
    const writer = LocalStore.open(noms);
    expect(await run('sql', '-r', 'json', '-q', 'SELECT COUNT(*) AS n FROM plants')).toBe('{"rows": [{"n":2}]}\n');
    await expect(run('branch', 'new')).rejects.toThrow(/in use by another Rowhouse or dolt process/);
    await writer.close();

    const table = join(
      noms,
      readdirSync(noms).find((name) => /^[0-9a-v]{32}$/.test(name) && name !== 'v'.repeat(32)) as string,
    );
    const bytes = readFileSync(table);
    bytes[bytes.indexOf('fern')] ^= 1;
    writeFileSync(table, bytes);
    await expect(run('fsck')).rejects.toThrow(/fails its checksum/);
  });

  it('explains a mistake in how it was called', async () => {
    const run = rowhouse.in(scratchFolder());
    await expect(run('status')).rejects.toThrow(/not in a repository.*rowhouse init/);
    await expect(run('commit', '--mesage', 'x')).rejects.toThrow(/no option --mesage.*Usage: rowhouse commit/s);
  });

  it.skipIf(lacks('dolt'))('takes turns with dolt in one repository', async () => {
    const { dolt } = rowhouse;
    const { folder, run } = await started(PLANTS);
    await dolt.run(folder, ['checkout', '-b', 'theirs']);
    await dolt.sql(folder, "INSERT INTO plants VALUES (3, 'ivy'); CALL dolt_gc()");
    expect(await run('commit', '-am', 'Add ivy')).toContain('HEAD -> theirs');
    await run('gc');
    await dolt.sql(folder, "INSERT INTO plants VALUES (4, 'yew')");
    await run('stash');
    await dolt.run(folder, ['stash', 'pop']);
    await dolt.run(folder, ['fsck']);
    expect(await run('diff', '--stat', 'main')).toContain('2 Rows Added');
    expect(await run('fsck')).toContain('No problems found');
  });
});
