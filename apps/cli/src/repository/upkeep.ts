import { resolve } from 'node:path';
import { fsck as check } from '@rowhouse/history';
import { initRepository, sqlCompiler } from '@rowhouse/versioned-sql';
import { command } from '../terminal/command.ts';
import { counted, print, printable, showProgress, sizeText } from '../terminal/output.ts';
import { openRepository } from './local-engine.ts';
import { author, currentSettings, remarkOnGuessedAuthor } from './settings.ts';

export const init = command(
  `rowhouse init [options]

Makes the current folder a repository.

  -b, --initial-branch NAME  Default: main
  --name NAME                Of the first commit's author
  --email ADDRESS`,
  async (line) => {
    line.expect(0);
    if (!line.has('email')) remarkOnGuessedAuthor();
    const person = { name: line.value('name') ?? author().name, email: line.value('email') ?? author().email };
    await initRepository(resolve(), person, line.value('initial-branch') ?? currentSettings()['init.defaultbranch']);
    print('Successfully initialized dolt data repository.');
  },
);

export const gc = command(
  `rowhouse gc

Frees the space of what no branch, tag, stash or uncommitted change reaches. The reflog starts again.
All but the current branch's present rows is compressed further, which makes it slower to read.

  -f, --full     Compress those rows too
  -s, --shallow  Compress nothing further`,
  async (line) => {
    line.expect(0);
    await using engine = await openRepository('write');
    showProgress('Collecting garbage');
    const effort = (['full', 'shallow'] as const).find((flag) => line.has(flag));
    const { bytesBefore, bytesAfter } = await engine.repository.garbage.collect({ effort });
    print(`The store went from ${sizeText(bytesBefore)} to ${sizeText(bytesAfter)}.`);
  },
);

export const fsck = command(
  `rowhouse fsck [--quiet]

Checks every hash, commit, table and index that a ref reaches.

  -q, --quiet  Print only problems`,
  async (line) => {
    line.expect(0);
    await using engine = await openRepository('read');
    const { store } = engine.repository;
    const onProgress = (chunks: number) => showProgress(`Checked ${counted(chunks, 'chunk')}`);
    const { chunks, commits, tableVersions, problems } = check(store, store.root(), {
      compiler: sqlCompiler,
      onProgress,
    });
    print(...problems.map(({ address, message }) => `${address}: ${printable(message)}`));
    if (problems.length > 0)
      throw new Error(`Found ${counted(problems.length, 'problem')}. Restore from a backup, or clone again.`);
    const checked = [counted(chunks, 'chunk'), counted(commits, 'commit'), counted(tableVersions, 'table version')];
    if (!line.has('quiet')) print(`Checked ${checked.join(', ')}.`, 'No problems found.');
  },
);
