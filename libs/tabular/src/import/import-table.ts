import { quoteName, type Session, type Table } from '@rowhouse/sql';
import { hasDate, isText } from '@rowhouse/values';
import { shown, TabularError } from '../errors.ts';
import type { SourceRow, TableFile } from '../read/table-file.ts';
import { cellReader } from './cell-readers.ts';
import { findName, isRequired, matchColumns, primaryKeyOf } from './match-columns.ts';
import { createStatement, type Evidence, keyPositions, type NewTableOptions, profileColumns } from './plan-table.ts';
import { RepeatedKeys } from './repeated-keys.ts';
import { type Feed, type RowFault, RowLoader } from './row-loader.ts';
import { type SpellingOptions, Spellings } from './spellings.ts';

/**
 * - `create` makes a table, and `overwrite` first drops any of that name.
 * - `replace` keeps the table's definition, and none of its rows.
 * - `update` changes the rows whose keys are in the file, and adds the rest.
 * - `append` only adds.
 */
export type ImportMode = 'create' | 'overwrite' | 'replace' | 'update' | 'append';

export interface ImportOptions extends NewTableOptions, SpellingOptions {
  readonly table: string;
  readonly mode: ImportMode;
  /** SQL that creates the table, in place of inferring it. */
  readonly schema?: string;
  /** The table's names for the file's columns. */
  readonly renames?: Readonly<Record<string, string>>;
  /** Given this, a row that cannot be stored is reported and left out. Otherwise it fails the import. */
  readonly onBadRow?: (message: string) => void;
  readonly onProgress?: (rows: number) => void;
  readonly signal?: AbortSignal;
}

export interface ImportReport {
  readonly rows: number;
  readonly added: number;
  readonly modified: number;
  readonly unchanged: number;
  readonly skipped: number;
  /** What was assumed on the way, to be shown to the user. */
  readonly notes: readonly string[];
}

const makesTable = (mode: ImportMode): boolean => mode === 'create' || mode === 'overwrite';

function renamed(columns: readonly string[], renames: Readonly<Record<string, string>> = {}): string[] {
  const names = [...columns];
  for (const [from, to] of Object.entries(renames)) {
    const position = findName(columns, from);
    if (position < 0)
      throw new TabularError(`The mapping names ${from}, which the file lacks. Its columns are ${columns.join(', ')}.`);
    names[position] = to;
  }
  return names;
}

async function examine(
  file: TableFile,
  names: readonly string[],
  options: SpellingOptions & { signal?: AbortSignal },
): Promise<Evidence> {
  const profiles = await profileColumns(file, options.signal);
  return { file, names, profiles, spellings: new Spellings(file, profiles, options) };
}

/** The CREATE TABLE that `importTable` would run. */
export async function inferTable(file: TableFile, options: Omit<ImportOptions, 'mode'>): Promise<string> {
  const names = renamed(file.columns, options.renames);
  keyPositions(names, options);
  return createStatement(options.table, await examine(file, names, options), options);
}

/** Checks the header against the table, or makes the table. What the header alone shows is told before any row is read. */
async function prepareTable(
  session: Session,
  file: TableFile,
  options: ImportOptions,
): Promise<{ table: Table; evidence: Evidence }> {
  const { mode, schema } = options;
  const find = (): Table | undefined => session.context.catalog.database().table(options.table);
  const names = renamed(file.columns, options.renames);
  const isNew = makesTable(mode);
  if (mode === 'create' && find())
    throw new TabularError(`${options.table} already exists. Update, replace or overwrite it, or choose another name.`);
  if (!isNew && !find())
    throw new TabularError(`There is no table ${options.table}. Check the name, or import to create it.`);
  if (mode === 'overwrite') await session.query(`DROP TABLE IF EXISTS ${quoteName(options.table)}`);

  let evidence: Evidence | undefined;
  if (isNew && schema === undefined) {
    keyPositions(names, options);
    evidence = await examine(file, names, options);
  }
  if (isNew) await session.query(schema ?? createStatement(options.table, evidence as Evidence, options));
  const table = find();
  if (!table) throw new TabularError(`The schema does not create a table ${options.table}. Give both the same name.`);
  requireColumns(table, matchColumns(table.name, table.schema.columns, names), names, mode);
  return { table, evidence: evidence ?? (await examine(file, names, options)) };
}

function requireColumns(table: Table, given: readonly unknown[], names: readonly string[], mode: ImportMode): void {
  const key = primaryKeyOf(table.schema)?.columns ?? [];
  const missing = table.schema.columns.filter(
    (column, at) => isRequired(column) && !given.includes(column) && (mode !== 'update' || key.includes(at)),
  );
  if (missing.length === 0 || names.length === 0) return;
  const list = missing.map(({ name }) => name).join(', ');
  throw new TabularError(
    `${table.name} needs a value for ${list}, which the file lacks. Its columns are ${names.join(', ')}.`,
  );
}

/** What was made of odd values, where the user might have meant otherwise. */
function columnNotes(feeds: readonly Feed[], { file, profiles }: Evidence, isInferred: boolean): string[] {
  return feeds.flatMap(({ position, column: { name, type } }) => {
    const { oddOneOut: odd, missingMark } = profiles[position];
    if (isText(type) && isInferred && odd)
      return `Made ${name} text, since ${file.lineNoun} ${odd.line} has ${shown(odd.text)} in it.`;
    const takesMarks = hasDate(type) || ['integer', 'decimal', 'double', 'float'].includes(type.kind);
    return takesMarks && missingMark ? `Took ${shown(missingMark)} in ${name} for NULL.` : [];
  });
}

const isBlank = ({ cells }: SourceRow): boolean =>
  cells.every((cell) => cell === null || (typeof cell === 'string' && cells.length > 1 && cell.trim() === ''));

/**
 * Reads the file twice: to learn its types and spellings, then to write its rows. Creating a table cannot be rolled
 * back, so give it a session on a snapshot, and publish that only if this resolves.
 */
export async function importTable(session: Session, file: TableFile, options: ImportOptions): Promise<ImportReport> {
  const { mode, onBadRow } = options;
  const isNew = makesTable(mode);
  const { table, evidence } = await prepareTable(session, file, options);
  const { name, schema } = table;
  const feeds = matchColumns(name, schema.columns, evidence.names).flatMap((column, position): Feed[] =>
    column ? [{ position, column, reader: cellReader(column.type, position, evidence.spellings) }] : [],
  );
  const [primaryKey, uniqueKeys] = [primaryKeyOf(schema), schema.indexes.filter(({ unique }) => unique)];
  const keysOn = (index: (typeof uniqueKeys)[number]) => RepeatedKeys.on(session, file, schema, index, feeds);
  const explain = async ({ row, message, isDuplicate }: RowFault): Promise<string> => {
    for (const index of isDuplicate && !onBadRow ? uniqueKeys : []) {
      const pair = await keysOn(index)?.before(row);
      if (pair) return pair;
    }
    return `The ${file.lineNoun === 'line' ? 'row on line' : 'row'} ${row.line} cannot be stored. ${message}.`;
  };
  const countRows = async (): Promise<number> =>
    Number((await session.query(`SELECT COUNT(*) FROM ${quoteName(name)}`)).rows[0][0]);

  // An update would let the later of two rows win without a word.
  const repeats = mode === 'update' && primaryKey && !onBadRow ? keysOn(primaryKey) : undefined;
  // A row of NULLs is a gap in a sheet, unless it could have been exported from this very table.
  const keepsBlanks = !primaryKey && !isNew;
  const loader = new RowLoader(session, table, feeds, mode === 'update');
  let [rows, skipped, blanks] = [0, 0, 0];
  await session.query('START TRANSACTION');
  if (mode === 'replace') await session.query(`DELETE FROM ${quoteName(name)}`);
  const before = await countRows();
  for await (const batch of file.batches()) {
    options.signal?.throwIfAborted();
    const filled = keepsBlanks ? batch : batch.filter((row) => !isBlank(row));
    for await (const fault of loader.load(filled)) {
      if (!onBadRow) throw new TabularError(await explain(fault));
      onBadRow(await explain(fault));
      skipped++;
    }
    if (repeats) for (const row of filled) repeats.note(row);
    blanks += batch.length - filled.length;
    rows += filled.length;
    options.onProgress?.(rows);
  }
  const pair = await repeats?.amongNoted();
  if (pair) throw new TabularError(pair);
  const added = (await countRows()) - before;
  await session.query('COMMIT');

  const modified = (loader.affectedRows - added) / 2;
  const isInferred = isNew && options.schema === undefined && !options.allText;
  const notes = [
    ...file.notes,
    ...columnNotes(feeds, evidence, isInferred),
    ...(blanks > 0 ? [`Skipped ${blanks} empty ${blanks === 1 ? 'row' : 'rows'}.`] : []),
  ];
  return { rows, added, modified, unchanged: rows - skipped - added - modified, skipped, notes };
}
