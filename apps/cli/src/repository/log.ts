import { quoteName, quoteString } from '@rowhouse/sql';
import type { RowWriter } from '@rowhouse/tabular';
import type { Row } from '@rowhouse/values';
import { command } from '../terminal/command.ts';
import { paint, print, printable } from '../terminal/output.ts';
import { tableWriter } from '../terminal/text-table.ts';
import { type LocalEngine, openRepository } from './local-engine.ts';

interface LogOptions {
  readonly limit?: number | undefined;
  readonly oneLine?: boolean;
  readonly showsParents?: boolean;
}

/** As git prints one, in the local time zone: `Fri Dec 18 02:46:07 +0000 2026`. */
export function formatTime(unixMicros: number): string {
  const [day, month, date, year, time, zone] = new Date(unixMicros / 1000).toString().split(' ');
  return `${day} ${month} ${date} ${time} ${zone.replace('GMT', '')} ${year}`;
}

export const indented = (message: string): string => printable(message).replace(/^/gm, '\t');

function commitWriter({ oneLine, showsParents }: LogOptions): RowWriter {
  const describe = (row: Row): string => {
    const [hash, parentList, refs, name, email, message] = row.map((value) => String(value ?? ''));
    const parents = parentList.match(/\w+/g) ?? [];
    const title =
      paint('yellow', [hash, ...(showsParents ? parents : [])].join(' ')) +
      (refs && paint('cyan', ` (${printable(refs, true)})`));
    if (oneLine) return `${title} ${printable(message.split('\n')[0], true)}\n`;
    const merge = parents.length > 1 ? `Merge: ${parents.join(' ')}\n` : '';
    const by = `Author: ${printable(`${name} <${email}>`, true)}\nDate:  ${formatTime(Number(row[6]))}\n`;
    return `${paint('yellow', 'commit')} ${title}\n${merge}${by}\n${indented(message)}\n\n`;
  };
  return { start: '', rows: (batch) => batch.map(describe).join(''), end: () => '' };
}

export async function printLog(engine: LocalEngine, args: readonly string[], options: LogOptions = {}): Promise<void> {
  const columns = 'commit_hash, parents, refs, author, author_email, message, author_date';
  const limit = options.limit === undefined ? '' : ` LIMIT ${options.limit}`;
  await engine.show(`SELECT ${columns} FROM dolt_log(${['--parents', ...args].map(quoteString)})${limit}`, () =>
    commitWriter(options),
  );
}

/** Whether a word names a commit, or a range of them. */
export async function isRevision(engine: LocalEngine, word: string): Promise<boolean> {
  if (/\.\.|[~^]|^(working|staged)$/i.test(word)) return true;
  return engine.value('SELECT dolt_hashof(?)', word).then(Boolean, () => false);
}

export const log = command(
  `rowhouse log [options] [REVISION | A..B | A...B | ^A]... [[--] TABLE...]

  -n, --number COUNT    Show no more than this many commits
  --oneline             One line for each
  --all                 From every branch
  --not REVISION        Leave out what this reaches
  --merges              Only merges
  --min-parents COUNT   Only commits with this many parents or more
  --parents             Show each commit's parents
  --decorate STYLE      Show refs as short, full or no (default: short, on a terminal)`,
  async (line) => {
    await using engine = await openRepository('read');
    let revisions = line.separatorAt ?? 0;
    while (
      line.separatorAt === undefined &&
      revisions < line.positional.length &&
      (await isRevision(engine, line.positional[revisions]))
    )
      revisions++;
    const tables = line.positional.slice(revisions);
    const known =
      line.separatorAt === undefined
        ? (await engine.rows('SHOW TABLES')).map((row) => Object.values(row)[0].toLowerCase())
        : undefined;
    const unknown = tables.find((table) => known && !known.includes(table.toLowerCase()));
    if (unknown)
      throw new Error(
        `'${unknown}' is neither a revision nor a table. For a table that is gone, put -- before its name.`,
      );
    const args = [
      ...line.positional.slice(0, revisions),
      ...['all', 'merges'].filter((flag) => line.has(flag)).map((flag) => `--${flag}`),
      ...[
        ...(line.list('not') ?? []).map((revision) => `--not=${revision}`),
        ...tables.map((table) => `--tables=${table}`),
      ],
      `--min-parents=${line.count('min-parents') ?? 0}`,
      `--decorate=${line.value('decorate') ?? (process.stdout.isTTY ? 'short' : 'no')}`,
    ];
    await printLog(engine, args, {
      limit: line.count('number'),
      oneLine: line.has('oneline'),
      showsParents: line.has('parents'),
    });
  },
);

export const reflog = command(
  `rowhouse reflog [--all] [REF]

Where refs have pointed since the last garbage collection.

  --all  Hidden refs too`,
  async (line) => {
    const args = line.forProcedure(line.expect(0, 1));
    await using engine = await openRepository('read');
    const moves = await engine.rows(`SELECT * FROM dolt_reflog(${args.map(quoteString)})`);
    for (const { commit_hash, ref, commit_message } of moves) {
      print(`${paint('yellow', commit_hash)} (${ref}) ${printable(commit_message.split('\n')[0], true)}`);
    }
  },
);

export const blame = command('rowhouse blame TABLE\n\nThe commit that last changed each row.', async (line) => {
  const [table] = line.expect(1);
  await using engine = await openRepository('read');
  await engine.show(`SELECT * FROM ${quoteName(`dolt_blame_${table}`)}`, tableWriter);
});

export const mergeBase = command('rowhouse merge-base REVISION REVISION', async (line) => {
  await using engine = await openRepository('read');
  print(await engine.value('SELECT dolt_merge_base(?, ?)', ...line.expect(2)));
});
