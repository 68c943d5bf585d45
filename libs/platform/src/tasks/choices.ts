import {
  Artifacts,
  type BlockedMerge,
  entriesSince,
  findColumn,
  findForeignKeyViolations,
  findRowViolations,
  type MergeOptions,
  type MergeOutcome,
  type MergeSides,
  mergeRoots,
  problemsOf,
  type RootValue,
  runSteps,
  type Schema,
  type Table,
  TableWriter,
} from '@rowhouse/history';
import { sqlCompiler as compiler } from '@rowhouse/versioned-sql';
import { PlatformError } from '../errors.ts';
import { type Cell, keyText } from './cells.ts';
import { parseCell } from './parse-cell.ts';
import { RowVersions, type Side, type Version, type Versions } from './row-versions.ts';

export interface RowChoice {
  readonly key: string;
  /** The whole row. When absent, cells merge as usual, and `cells` settles those that conflict. */
  readonly take?: Side | 'delete';
  readonly cells?: readonly { readonly column: string; readonly take?: Side; readonly value?: Cell }[];
}

export interface TableChoice {
  readonly table: string;
  /** Settles what `rows` leaves open. Where the schemas conflict, it takes that side's whole table. */
  readonly take?: Side;
  readonly rows?: readonly RowChoice[];
}

const invalid = (message: string): PlatformError => new PlatformError('VALIDATION_FAILED', message);

/** A merge in which the user's choices settle conflicts. The rows that they make must pass every constraint. */
export async function mergeWithChoices(
  given: MergeSides,
  choices: readonly TableChoice[],
  options: MergeOptions,
): Promise<MergeOutcome> {
  const { sides, outcome } = takeWholeTables(given, choices, options);
  if (outcome.kind !== 'blocked' || outcome.schemaConflicts.length > 0) return outcome;
  let { root } = outcome;
  for (const { table } of outcome.tables) {
    const choice = choices.find((candidate) => candidate.table === table) ?? { table };
    root = root.withTable(table, await settleTable(sides, root, choice));
  }
  root = runSteps(findForeignKeyViolations(root, { since: sides.base.root, source: sides.theirs.source, compiler }));
  const tables = problemsOf(root);
  return tables.length === 0 ? { kind: 'clean', root } : ({ ...outcome, root, tables } satisfies BlockedMerge);
}

/** Puts the losing side's table back as it was in the base, and merges again, until no such choice is left. */
function takeWholeTables(
  sides: MergeSides,
  choices: readonly TableChoice[],
  options: MergeOptions,
): { sides: MergeSides; outcome: MergeOutcome } {
  const outcome = mergeRoots(sides, options);
  const clashing = outcome.kind === 'clean' ? [] : outcome.kind === 'refused' ? [outcome] : outcome.schemaConflicts;
  const choice = choices.find(({ table, take }) => take && clashing.some((clash) => clash.table === table));
  if (!choice) return { sides, outcome };
  return takeWholeTables(
    withoutChange(sides, choice.take === 'ours' ? 'theirs' : 'ours', choice.table),
    choices.filter((other) => other !== choice),
    options,
  );
}

/** The merge as it would be if one side had left a table alone. */
export function withoutChange(sides: MergeSides, side: Side, table: string): MergeSides {
  const ownKeys = (root: RootValue, wanted: boolean) =>
    root.foreignKeys.filter(({ child }) => (child.table === table) === wanted);
  const root = sides[side].root
    .withTables([[table, sides.base.root.table(table)]])
    .withForeignKeys([...ownKeys(sides[side].root, false), ...ownKeys(sides.base.root, true)]);
  return { ...sides, [side]: { root, source: root.address } };
}

async function settleTable(sides: MergeSides, root: RootValue, choice: TableChoice): Promise<Table> {
  const merged = root.table(choice.table) as Table;
  const { schema, codec, store } = merged;
  const versions = new RowVersions(sides, choice.table, schema);
  const rowChoices = new Map(choice.rows?.map((row) => [row.key, row]));
  const writer = new TableWriter(choice.table, merged, compiler);
  const artifacts = new Artifacts(merged);
  for (const { id, key, kind } of [...artifacts.conflicts(), ...artifacts.violations()]) {
    const rowChoice = rowChoices.get(keyText(key));
    const found = versions.at(key);
    const byCell = rowChoice !== undefined || (kind === 'conflict' && versions.winners(found).includes(undefined));
    const whole = rowChoice?.take ?? (byCell ? undefined : choice.take);
    if (rowChoice || choice.take) {
      const version =
        whole === 'delete' ? undefined : await chooseRow(schema, versions, found, whole, rowChoice, choice.take);
      if (version === OPEN) continue;
      writer.putEntry(key, version && codec.encodeValue(version.row, store, version.copies));
    } else if (kind === 'conflict' || kind === 'not null') continue;
    // A choice for another row may have cured this violation. If not, it is found again.
    artifacts.remove(id);
  }
  const table = writer.flush().with({ artifacts: artifacts.save() });
  const ours = sides.ours.root.table(choice.table);
  const found = new Artifacts(table);
  const unchecked = entriesSince(ours?.schemaAddress === table.schemaAddress ? ours.rows : undefined, table.rows);
  runSteps(findRowViolations({ table, artifacts: found, source: sides.theirs.source, compiler }, unchecked));
  return table.with({ artifacts: found.save() });
}

/** The choices leave a cell of the row unsettled. */
const OPEN = Symbol('open');

async function chooseRow(
  schema: Schema,
  versions: RowVersions,
  found: Versions,
  whole: Side | undefined,
  choice: RowChoice | undefined,
  fallback: Side | undefined,
): Promise<Version | undefined | typeof OPEN> {
  const start = whole ? found[whole] : (found.ours ?? found.theirs);
  if (!start) return undefined;
  const cells = choice?.cells ?? [];
  if (!whole && cells.length === 0 && (schema.primaryKey.length === 0 || !found.ours || !found.theirs)) return OPEN;
  const winners = whole ? schema.columns.map(() => whole) : versions.winners(found);
  const values = winners.map((winner, at) => found[winner ?? fallback ?? 'base']?.row[at] ?? null);
  const open = new Set(fallback ? [] : winners.flatMap((winner, at) => (winner ? [] : [at])));
  for (const { column, take, value } of cells) {
    const at = findColumn(schema, column);
    if (at < 0) throw invalid(`The merged table has no column ${column}.`);
    if (schema.primaryKey.length === 0 || schema.primaryKey.includes(at)) {
      throw invalid(`${column} identifies its row, so it cannot be set here. Take or delete the whole row.`);
    }
    const taken = take && found[take];
    if (value === undefined && !taken) throw invalid(`For ${column}, give a value, or take a side that has this row.`);
    values[at] = value === undefined && taken ? taken.row[at] : await parseCell(schema.columns[at], value ?? null);
    open.delete(at);
  }
  if (open.size > 0) return OPEN;
  for (const [at, column] of schema.columns.entries()) {
    if (column.generated) values[at] = compiler.columnValue(schema, at)(values);
    if (values[at] === null && !column.nullable)
      throw invalid(`The column ${column.name} cannot be NULL. Give it a value, or delete the row.`);
  }
  return { row: values, copies: start.copies };
}
