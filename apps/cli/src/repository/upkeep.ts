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

  -f, --full     Every collection is a full one
  -s, --shallow  Likewise`,
  async (line) => {
    line.expect(0);
    await using engine = await openRepository('write');
    showProgress('Collecting garbage');
    const { bytesBefore, bytesAfter } = await engine.repository.collectGarbage();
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
