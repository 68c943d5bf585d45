import { quoteName, quoteString } from '@rowhouse/sql';
import type { Column, RowWriter } from '@rowhouse/tabular';
import type { Row } from '@rowhouse/values';
import { command, commandGroup, type Run, UsageError } from '../terminal/command.ts';
import { counted, paint, print, printable } from '../terminal/output.ts';
import { cellsFormatter, TextTable, tableWriter, verticalWriter } from '../terminal/text-table.ts';
import { rememberBranch } from './branches.ts';
import { type Fields, type LocalEngine, openRepository } from './local-engine.ts';

const SKIP_VERIFICATION = '\n  --skip-verification  Do not run the tests that commits must pass';

export const MERGE_OPTIONS = `
  --no-ff              Make a merge commit even where a fast-forward would do
  --ff-only            Fail unless it is a fast-forward
  --squash             Take the changes, but not the commits
  --commit             Commit the result (default)
  --no-commit          Stop before committing
  --no-edit            Take the usual message (default)
  --dont-merge-json    Take a JSON value that both sides changed as a conflict${SKIP_VERIFICATION}`;

const STEP_OPTIONS = `
  --continue  Go on, once conflicts are resolved and staged
  --abort     Return to how things were before`;

const PROBLEMS: Readonly<Record<string, string>> = {
  conflict: 'CONFLICT (content): Merge conflict in',
  'schema conflict': 'CONFLICT (schema): Merge conflict in',
  'constraint violation': 'CONSTRAINT VIOLATION (content): Merge created constraint violation in',
};

/** Fails if the last step left anything to resolve. */
async function requireNoConflicts(engine: LocalEngine): Promise<void> {
  const problems = (await engine.rows('SELECT * FROM dolt_status')).filter(({ status }) => status in PROBLEMS);
  if (problems.length === 0) return;
  print(...problems.map(({ table_name, status }) => `${PROBLEMS[status]} ${printable(table_name, true)}`));
  const count = new Set(problems.map(({ table_name }) => table_name)).size;
  throw new Error(
    `Automatic merge failed; ${counted(count, 'table')} left unmerged. See them with 'rowhouse conflicts cat .'.`,
  );
}

/** Calls a procedure that may move the branch or leave conflicts, and says which it did. */
export async function integrate(name: string, args: readonly string[]): Promise<void> {
  await using engine = await openRepository('write');
  const head = (): Promise<string> => engine.value("SELECT dolt_hashof('HEAD')");
  const before = await head();
  if (args.includes('--dont-merge-json')) await engine.session.query('SET dolt_dont_merge_json = 1');
  let result: Fields;
  try {
    result = await engine.call(
      name,
      args.filter((word) => word !== '--dont-merge-json'),
    );
  } finally {
    // A rebase works on a branch of its own, and stays there when it stops.
    await rememberBranch(engine);
  }
  await requireNoConflicts(engine);
  const after = await head();
  if (after === before || args.includes('--abort'))
    return print(...(result.message ? [printable(result.message)] : []));
  print(`Updating ${before}..${after}`, ...(result.fast_forward === '1' ? ['Fast-forward'] : []));
  for (const { from_table_name, to_table_name, diff_type } of await engine.rows(
    'SELECT * FROM dolt_diff_summary(?, ?)',
    before,
    after,
  )) {
    print(` ${printable(to_table_name || from_table_name, true)} ${diff_type}`);
  }
  if (name === 'rebase') print(printable(result.message));
}

const integrating = (name: string, usage: string): Run =>
  command(usage, (line) => integrate(name, line.forProcedure()));

export const merge = integrating(
  'merge',
  `rowhouse merge [options] REVISION
       rowhouse merge --abort
${MERGE_OPTIONS}
  -m, --message MESSAGE
  --author AUTHOR      As "Name <address>"
  --abort              Give up a merge that has conflicts`,
);

export const cherryPick = integrating(
  'cherry_pick',
  `rowhouse cherry-pick [options] REVISION\n${STEP_OPTIONS}\n  --allow-empty\n  --dont-merge-json${SKIP_VERIFICATION}`,
);

export const revert = integrating(
  'revert',
  `rowhouse revert [options] REVISION...\n${STEP_OPTIONS}\n  --author AUTHOR`,
);

export const rebase = integrating(
  'rebase',
  `rowhouse rebase [options] UPSTREAM
${STEP_OPTIONS}
  -i, --interactive  Stop first, so that the plan in dolt_rebase can be edited with 'rowhouse sql'
  --empty CHOICE     drop or keep commits that become empty${SKIP_VERIFICATION}`,
);

/** Each conflict as three rows: the base, ours and theirs. */
function conflictWriter(all: readonly Column[]): RowWriter {
  const format = cellsFormatter(all, true);
  const at = (name: string): number => all.findIndex((column) => column.name === name);
  const names = [
    ...new Set(all.flatMap(({ name }) => /^(?:base|our|their)_(?!diff_type$)(.*)/s.exec(name)?.[1] ?? [])),
  ];
  const table = new TextTable(['', '', ...names]);
  const marks: Readonly<Record<string, string>> = { added: '+', removed: '-', modified: '*' };
  const draw = (row: Row): string => {
    const cells = format(row);
    const [base, ours, theirs] = ['base', 'our', 'their'].map((side) =>
      names.map((name) => cells[at(`${side}_${name}`)] ?? 'NULL'),
    );
    const [ourKind, theirKind] = [cells[at('our_diff_type')], cells[at('their_diff_type')]];
    const side = (label: string, kind: string, values: string[]): string =>
      table.add([
        marks[kind] ?? '',
        label,
        ...(kind === 'removed' ? base : values.map((value, i) => (value === base[i] ? value : paint('yellow', value)))),
      ]);
    return (
      (ourKind === 'added' ? '' : table.add(['', 'base', ...base])) +
      side('ours', ourKind, ours) +
      side('theirs', theirKind, theirs)
    );
  };
  return { start: '', rows: (batch) => batch.map(draw).join(''), end: () => table.end() };
}

const cat = command('rowhouse conflicts cat TABLE... | .', async (line) => {
  const wanted = line.expect(1, Infinity).map((name) => name.toLowerCase());
  await using engine = await openRepository('read');
  const problems = (await engine.rows('SELECT * FROM dolt_status')).filter(
    ({ table_name, status }) =>
      status in PROBLEMS && (wanted.includes('.') || wanted.includes(table_name.toLowerCase())),
  );
  for (const { table_name: table, status } of problems) {
    print(paint('bold', `${printable(table, true)}: ${status}s`));
    if (status === 'conflict')
      await engine.show(`SELECT * FROM ${quoteName(`dolt_conflicts_${table}`)}`, conflictWriter);
    else if (status === 'schema conflict')
      await engine.show(`SELECT * FROM dolt_schema_conflicts WHERE table_name = ${quoteString(table)}`, verticalWriter);
    else await engine.show(`SELECT * FROM ${quoteName(`dolt_constraint_violations_${table}`)}`, tableWriter);
  }
});

const resolve = command(
  `rowhouse conflicts resolve --ours | --theirs TABLE... | .

To choose row by row instead, edit dolt_conflicts_TABLE with 'rowhouse sql'.

  --ours    Keep this branch's rows
  --theirs  Take the merged branch's rows`,
  async (line) => {
    if (line.has('ours') === line.has('theirs')) throw new UsageError('Choose one side.');
    await using engine = await openRepository('write');
    await engine.call('conflicts_resolve', line.forProcedure(line.expect(1, Infinity)));
  },
);

export const conflicts = commandGroup('conflicts', { cat, resolve });
