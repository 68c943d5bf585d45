import { quoteString } from '@rowhouse/sql';
import { type CommandLine, command } from '../terminal/command.ts';
import { counted, paint, print, printable, toStandardOutput } from '../terminal/output.ts';
import { TextTable } from '../terminal/text-table.ts';
import { diffJsonWriter, diffTableWriter } from './diff-rows.ts';
import { type Fields, type LocalEngine, openRepository } from './local-engine.ts';
import { isRevision, printLog } from './log.ts';

const OPTIONS = `
  -d, --data                  Only rows
  -s, --schema                Only definitions
  --stat                      Counts of changed rows and cells
  --summary                   One line for each changed table
  --name-only                 Only the tables' names
  -r, --result-format FORMAT  tabular (default), sql or json
  --filter KIND               Only tables and rows that were added, modified, renamed or dropped
  --where CONDITION           Only rows that match, as in "to_price > from_price"
  --limit COUNT               No more than this many rows of each table`;

/** One changed table, and the arguments that name it to the `dolt_diff` family. */
interface Change {
  readonly summary: Fields;
  readonly name: string;
  readonly args: string;
}

/** Both definitions in one, line by line. Lines keep their order, and are never repeated within one definition. */
function definitionDiff(from: string, to: string): string[] {
  const [before, after] = [from, to].map((text) => (text === '' ? [] : printable(text).split('\n')));
  const bare = (line: string | undefined): string | undefined => line?.replace(/,$/, '');
  const lines: string[] = [];
  while (before.length + after.length > 0) {
    if (bare(before[0]) === bare(after[0])) {
      before.shift();
      lines.push(` ${after.shift()}`);
    } else if (before.length > 0 && !after.some((line) => bare(line) === bare(before[0])))
      lines.push(paint('red', `-${before.shift()}`));
    else lines.push(paint('green', `+${after.shift()}`));
  }
  return lines;
}

function chosenKind(line: CommandLine): string | undefined {
  return line.choice('filter', ['added', 'modified', 'renamed', 'dropped', 'removed'])?.replace('removed', 'dropped');
}

function rowFilter(line: CommandLine): string | undefined {
  const kind = chosenKind(line);
  return kind && kind !== 'renamed' ? `diff_type = '${kind.replace('dropped', 'removed')}'` : undefined;
}

/** A table that was only modified may still hold rows of the chosen kind. */
async function passesFilter(engine: LocalEngine, { summary, args }: Change, line: CommandLine): Promise<boolean> {
  const [kind, rows] = [chosenKind(line), rowFilter(line)];
  if (!kind || summary.diff_type === kind) return true;
  return rows !== undefined && (await engine.value(`SELECT 1 FROM dolt_diff(${args}) WHERE ${rows} LIMIT 1`)) !== '';
}

function rowsQuery({ args }: Change, line: CommandLine): string {
  const limit = line.count('limit');
  const where = [line.value('where'), rowFilter(line)].flatMap((part) => (part ? `(${part})` : [])).join(' AND ');
  return `SELECT * FROM dolt_diff(${args})${where ? ` WHERE ${where}` : ''}${limit === undefined ? '' : ` LIMIT ${limit}`}`;
}

const wants = (line: CommandLine, part: 'data' | 'schema'): boolean =>
  line.has(part) || !(line.has('data') || line.has('schema'));

async function printStat(engine: LocalEngine, { args }: Change): Promise<void> {
  const [stat] = await engine.rows(`SELECT * FROM dolt_diff_stat(${args})`);
  if (!stat) return print('No data changes. See schema changes with --schema.');
  const say = (noun: string, kinds: readonly string[]) =>
    kinds.flatMap((kind) => {
      const count = stat[`${noun.toLowerCase()}s_${kind.toLowerCase()}`];
      return count === '' ? [] : `${counted(Number(count), noun)} ${kind}`;
    });
  print(
    ...say('Row', ['Unmodified', 'Added', 'Deleted', 'Modified']),
    ...say('Cell', ['Added', 'Deleted', 'Modified']),
    '',
  );
}

async function printTabular(engine: LocalEngine, change: Change, line: CommandLine): Promise<void> {
  const { summary, name, args } = change;
  const [from, to] = [summary.from_table_name, summary.to_table_name].map((side) => printable(side || name, true));
  const note = { added: ['added table'], dropped: ['deleted table'] }[summary.diff_type] ?? [
    `--- a/${from}`,
    `+++ b/${to}`,
  ];
  print(...[`diff --dolt a/${from} b/${to}`, ...note].map((text) => paint('bold', text)));
  if (line.has('stat')) return printStat(engine, change);
  if (summary.schema_change === '1' && wants(line, 'schema')) {
    for (const row of await engine.rows(`SELECT * FROM dolt_schema_diff(${args})`))
      print(...definitionDiff(row.from_create_statement, row.to_create_statement));
  }
  if (summary.data_change !== '1' || !wants(line, 'data')) return;
  await engine.show(rowsQuery(change, line), diffTableWriter);
  for (const { Message } of await engine.rows('SHOW WARNINGS')) print(printable(Message));
}

async function printJson(engine: LocalEngine, changes: readonly Change[], line: CommandLine): Promise<void> {
  await toStandardOutput('{"tables":[');
  for (const change of changes) {
    const patch = wants(line, 'schema')
      ? await engine.rows(`SELECT statement FROM dolt_patch(${change.args}) WHERE diff_type = 'schema'`)
      : [];
    const statements = JSON.stringify(patch.map(({ statement }) => statement));
    await toStandardOutput(
      `${change === changes[0] ? '' : ','}{"name":${JSON.stringify(change.name)},"schema_diff":${statements},"data_diff":[`,
    );
    if (wants(line, 'data')) await engine.show(rowsQuery(change, line), diffJsonWriter);
    await toStandardOutput(']}');
  }
  print(']}');
}

async function printDiff(
  engine: LocalEngine,
  range: readonly string[],
  tables: readonly string[],
  line: CommandLine,
): Promise<void> {
  const format = line.choice('result-format', ['tabular', 'sql', 'json']);
  const argsFor = (...names: string[]): string => [...range, ...names].map(quoteString).join(', ');
  const changes: Change[] = [];
  for (const args of tables.length > 0 ? tables.map((table) => argsFor(table)) : [argsFor()]) {
    for (const summary of await engine.rows(`SELECT * FROM dolt_diff_summary(${args})`)) {
      const name = summary.to_table_name || summary.from_table_name;
      const change = { summary, name, args: argsFor(name) };
      if (await passesFilter(engine, change, line)) changes.push(change);
    }
  }

  if (line.has('name-only')) return print(...changes.map(({ name }) => printable(name, true)));
  if (line.has('summary')) {
    const table = new TextTable(['Table name', 'Diff type', 'Data change', 'Schema change']);
    const rows = changes.map(({ name, summary }) =>
      table.add([
        printable(name, true),
        summary.diff_type,
        `${summary.data_change === '1'}`,
        `${summary.schema_change === '1'}`,
      ]),
    );
    return toStandardOutput(rows.join('') + table.end());
  }
  if (format === 'json') return printJson(engine, changes, line);
  if (format !== 'sql') {
    for (const change of changes) await printTabular(engine, change, line);
    return;
  }
  if (line.has('where') || line.has('limit') || line.has('filter'))
    throw new Error('A patch in SQL is always whole. Leave out --where, --filter and --limit.');
  const parts = (['data', 'schema'] as const).filter((part) => wants(line, part)).map(quoteString);
  const statements = () => ({
    start: '',
    rows: (batch: readonly unknown[][]) => batch.map(([text]) => `${text}\n`).join(''),
    end: () => '',
  });
  for (const args of tables.length > 0 ? changes.map((change) => change.args) : [argsFor()]) {
    await engine.show(`SELECT statement FROM dolt_patch(${args}) WHERE diff_type IN (${parts})`, statements);
  }
}

async function endsOf(engine: LocalEngine, range: readonly string[]): Promise<readonly string[]> {
  if (range.length === 2) return range;
  const [from, dots, to] = range[0].split(/(\.{2,3})/);
  return [dots === '...' ? await engine.value('SELECT dolt_merge_base(?, ?)', from, to) : from, to];
}

export const diff = command(
  `rowhouse diff [options] [FROM [TO] | FROM..TO | FROM...TO] [[--] TABLE...]

Without revisions, the changes that are not staged. With one, the changes since it.
${OPTIONS}
  -c, --cached                The staged changes instead
  --staged                    The same
  -R, --reverse               From TO to FROM
  --merge-base                Start from where FROM and TO part, as FROM...TO does`,
  async (line) => {
    await using engine = await openRepository('read');
    const words = line.positional;
    let count = line.separatorAt ?? 0;
    while (
      line.separatorAt === undefined &&
      count < Math.min(2, words.length) &&
      (await isRevision(engine, words[count]))
    )
      count++;
    const isStaged = line.has('cached') || line.has('staged');
    const [from = isStaged ? 'HEAD' : 'STAGED', given] = words.slice(0, count);
    const start = line.has('merge-base')
      ? await engine.value('SELECT dolt_merge_base(?, ?)', from, given ?? 'HEAD')
      : from;
    const forward = from.includes('..') ? [from] : [start, given ?? (isStaged ? 'STAGED' : 'WORKING')];
    const range = line.has('reverse') ? (await endsOf(engine, forward)).toReversed() : forward;
    const tables = words.slice(count);
    // Asking for its rows is what tells a mistyped name from a table without changes.
    for (const table of tables)
      await engine.rows(`SELECT * FROM dolt_diff(${[...range, table].map(quoteString)}) LIMIT 0`);
    await printDiff(engine, range, tables, line);
  },
);

export const show = command(
  `rowhouse show [options] [REVISION]\n\nA commit, and what it changed from its first parent.\n${OPTIONS}`,
  async (line) => {
    const [revision = 'HEAD'] = line.expect(0, 1);
    await using engine = await openRepository('read');
    await printLog(engine, [revision], { limit: 1 });
    const parents = await engine.value("SELECT parents FROM dolt_log(?, '--parents') LIMIT 1", revision);
    if (parents) await printDiff(engine, [parents.slice(0, 32), revision], [], line);
  },
);
