import { hashKeyFor, isText, type Row } from '@rowhouse/values';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { distinctRows } from '../executor/distinct.ts';
import type { CompiledQuery } from '../executor/index.ts';
import type { SelectItem, TableExpression } from '../parser/index.ts';
import { PAUSE, type Pausing, primaryKeyOf, type Table, type TableWriter } from '../source/index.ts';
import { readAhead } from './spool.ts';
import { type Cascades, TableEditor } from './table-editor.ts';
import { aliasOf, type Leaf, replacingTables } from './view-columns.ts';
import { storedColumnName, type WriteRequest } from './writable-view.ts';
import { writeTarget } from './write-target.ts';

const MOST_BYTES_OF_KEYS = 32 * 2 ** 20;

/** One table that an UPDATE or DELETE changes, and where its columns stand in the rows of the statement's query. */
export class MatchedTable {
  readonly editor: TableEditor;
  readonly alias: string;
  readonly #leaf: Leaf;
  readonly #start: number;
  readonly #width: number;
  readonly #joined: boolean;
  #remaining: ((row: Row) => number) | undefined;

  /** Appends the table's columns to `items`. */
  constructor(table: Leaf, request: WriteRequest, items: SelectItem[], joined: boolean, context: StatementContext) {
    this.alias = aliasOf(table);
    if (table.kind !== 'table' || table.asOf)
      throw new SqlError(1288, `The target table ${this.alias} of the ${request.privileges[0]} is not updatable`);
    this.editor = new TableEditor(writeTarget(table, request, context), context);
    const { columns } = this.editor.target.table.schema;
    this.#start = items.length;
    this.#width = columns.length;
    this.#joined = joined || this.editor.target.view?.joins === true;
    this.#leaf = table;
    const { view } = this.editor.target;
    const database = table.alias || view ? undefined : table.database;
    for (const [position, column] of columns.entries()) {
      const name = view ? storedColumnName(position) : column.name;
      items.push({ kind: 'expression', expression: { kind: 'column', database, table: this.alias, name }, text: '' });
    }
  }

  /** `from`, with each view that is written to giving its table's rows too. */
  static exposedIn(from: TableExpression, targets: readonly MatchedTable[]): TableExpression {
    return replacingTables(from, (leaf) => {
      const target = targets.find((target) => target.#leaf === leaf);
      return target?.editor.target.view?.withStoredRows(target.alias) ?? leaf;
    });
  }

  /** The rows of the statement's query. Those that match a lone keyed table's row again are dropped, in bounded memory. */
  static rowsFor(targets: readonly MatchedTable[], query: CompiledQuery, context: StatementContext): Iterable<Row[]> {
    const [target] = targets;
    const { table } = target.editor.target;
    const key = primaryKeyOf(table.schema)?.columns;
    if (targets.length > 1 || !target.#joined || !key) return readAhead(query.run(), context);
    const identity = identityOf(table, key, target.#start);
    const memoryLimit = Math.min(MOST_BYTES_OF_KEYS, Number(context.variable('query_memory_limit')));
    return readAhead(distinctRows(query.run(), identity, memoryLimit), context);
  }

  /** Starts a run of the statement. */
  static *openAll(targets: readonly MatchedTable[]): Pausing<TableWriter[]> {
    const cascades: Cascades = new Map();
    for (const target of targets)
      target.#remaining = target.#joined
        ? yield* onceEach(target.editor.target.table, targets.length === 1)
        : undefined;
    return targets.map((target) => {
      const { editor } = target;
      const { name } = editor.target.table;
      // Under two aliases, each must see what was done through the other, as after a cascade.
      if (targets.some((other) => other !== target && other.editor.target.table.name === name))
        cascades.set(name, editor);
      return editor.open(cascades);
    });
  }

  /** The stored rows that a row of the query stands for. A join may match one many times, or pad with NULLs instead. */
  *rowsOf(matched: Row): Generator<Row> {
    const read = matched.length === this.#width ? matched : matched.slice(this.#start, this.#start + this.#width);
    for (let copies = this.#remaining?.(read) ?? 1; copies > 0; copies--) {
      const row = this.editor.current(read);
      if (row) yield row;
    }
  }
}

/** Equal only for rows that are stored alike in these columns. */
function identityOf(table: Table, columns: readonly number[], start = 0): (row: Row) => string {
  const keys = columns.map((column) => {
    const { type } = table.schema.columns[column];
    return isText(type) ? String : hashKeyFor(type);
  });
  return (row) =>
    JSON.stringify(
      columns.map((column, i) => (row[start + column] === null ? null : String(keys[i](row[start + column])))),
    );
}

/** Gives how many stored rows equal a row the first time that it is asked, and 0 from then on. */
function* onceEach(table: Table, areKeysDistinct: boolean): Pausing<(row: Row) => number> {
  const primaryKey = primaryKeyOf(table.schema);
  const columns = primaryKey?.columns ?? [...table.schema.columns.keys()];
  const identity = identityOf(table, columns);
  if (primaryKey && areKeysDistinct) return (row) => Number(row[columns[0]] !== null);
  if (primaryKey) {
    const seen = new Set<string>();
    return (row) => {
      const key = identity(row);
      if (row[columns[0]] === null || seen.has(key)) return 0;
      seen.add(key);
      return 1;
    };
  }
  const copies = new Map<string, number>();
  for (const batch of table.prepareScan({ columns })({})) {
    for (const key of batch.map(identity)) copies.set(key, (copies.get(key) ?? 0) + 1);
    yield PAUSE;
  }
  return (row) => {
    const key = identity(row);
    const count = copies.get(key) ?? 0;
    copies.delete(key);
    return count;
  };
}
