import { quoteName, quoteString } from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import { command, UsageError } from '../terminal/command.ts';
import { paint, print, printable, toStandardOutput } from '../terminal/output.ts';
import { tableWriter } from '../terminal/text-table.ts';
import { CommitGraph } from './commit-graph.ts';
import { type LocalEngine, openRepository } from './local-engine.ts';

interface LogOptions {
  readonly limit?: number | undefined;
  readonly oneLine?: boolean;
  readonly showsParents?: boolean;
  readonly showsGraph?: boolean;
  readonly showsStat?: boolean;
}

/** As git prints one, in the local time zone: `Fri Dec 18 02:46:07 +0000 2026`. */
export function formatTime(unixMicros: number): string {
  const [day, month, date, year, time, zone] = new Date(unixMicros / 1000).toString().split(' ');
  return `${day} ${month} ${date} ${time} ${zone.replace('GMT', '')} ${year}`;
}

export const indented = (message: string): string => printable(message).replace(/^/gm, '\t');

function parentsOf(row: Row): string[] {
  return String(row[1] ?? '').match(/\w+/g) ?? [];
}

function commitLines(row: Row, { oneLine, showsParents }: LogOptions): string[] {
  const [hash, , refs, name, email, message] = row.map((value) => String(value ?? ''));
  const parents = parentsOf(row);
  const title =
    paint('yellow', [hash, ...(showsParents ? parents : [])].join(' ')) +
    (refs && paint('cyan', ` (${printable(refs, true)})`));
  if (oneLine) return [`${title} ${printable(message.split('\n')[0], true)}`];
  return [
    `${paint('yellow', 'commit')} ${title}`,
    ...(parents.length > 1 ? [`Merge: ${parents.join(' ')}`] : []),
    `Author: ${printable(`${name} <${email}>`, true)}`,
    `Date:  ${formatTime(Number(row[6]))}`,
    '',
    ...indented(message).split('\n'),
    '',
  ];
}

/** What a commit changed. As in dolt, a merge shows nothing. */
async function statLines(engine: LocalEngine, row: Row): Promise<string[]> {
  const parents = parentsOf(row);
  const tables =
    parents.length === 1 ? await engine.rows('SELECT * FROM dolt_diff_stat(?, ?)', parents[0], String(row[0])) : [];
  return tables.map(
    ({ table_name, rows_added, rows_modified, rows_deleted }) =>
      ` ${printable(table_name, true)} | ${rows_added} added, ${rows_modified || 0} modified, ${rows_deleted} deleted`,
  );
}

export async function printLog(engine: LocalEngine, args: readonly string[], options: LogOptions = {}): Promise<void> {
  const columns = 'commit_hash, parents, refs, author, author_email, message, author_date';
  const limit = options.limit === undefined ? '' : ` LIMIT ${options.limit}`;
  const query = `SELECT ${columns} FROM dolt_log(${['--parents', ...args].map(quoteString)})${limit}`;
  const graph = options.showsGraph ? new CommitGraph() : undefined;
  const describe = (row: Row, stat: readonly string[] = []): string => {
    const lines = [...commitLines(row, options), ...stat, ...(stat.length > 0 && !options.oneLine ? [''] : [])];
    return `${(graph?.draw(String(row[0]), parentsOf(row), lines) ?? lines).join('\n')}\n`;
  };
  if (options.showsStat) {
    for (const row of (await engine.session.query(query)).rows)
      await toStandardOutput(describe(row, await statLines(engine, row)));
    return;
  }
  await engine.show(query, () => ({
    start: '',
    rows: (batch) => batch.map((row) => describe(row)).join(''),
    end: () => '',
  }));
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
  --graph               Draw how they fork and merge
  --stat                Count the rows that each changed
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
    if (line.has('graph') && (tables.length > 0 || line.has('merges') || line.has('min-parents')))
      throw new UsageError('--graph needs every commit, so it cannot go with tables, --merges or --min-parents.');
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
      showsGraph: line.has('graph'),
      showsStat: line.has('stat'),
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
