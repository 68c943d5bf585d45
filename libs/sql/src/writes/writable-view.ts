import type { Row } from '@rowhouse/values';
import type { RowColumn } from '../binder/environment.ts';
import type { FoundTable } from '../engine/catalog.ts';
import { environmentOf } from '../engine/environment.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import { compileExpression } from '../executor/index.ts';
import { type Evaluator, truthTest } from '../expressions/index.ts';
import { isAggregate } from '../functions/aggregates.ts';
import {
  type CreateView,
  descendantsOf,
  type Expression,
  parseStatement,
  type Query,
  type Select,
  type SelectItem,
  type TableExpression,
} from '../parser/index.ts';
import { columnPosition, type StoredObject } from '../source/index.ts';
import {
  aliasOf,
  columnsOf,
  findViewColumn,
  type Leaf,
  replacingTables,
  someJoin,
  tablesIn,
  type ViewColumn,
} from './view-columns.ts';

/** A statement's wish to write. */
export interface WriteRequest {
  /** The first names the statement. */
  readonly privileges: readonly string[];
  /** Those that it assigns, if it lists them. In a view of a join they choose the table. */
  readonly columns?: readonly string[];
}

/** A stored row, as a table or a view shows it. */
export interface ShownRow {
  readonly columns: readonly RowColumn[];
  readonly from: (stored: Row) => Row;
}

/** Under these names, which no column can have, a view's query also gives the whole row of its table. */
export const storedColumnName = (position: number): string => `\0${position}`;

export function summarisesRows(expression: Expression): boolean {
  return descendantsOf(expression).some(
    (node) => node.kind === 'call' && (node.over !== undefined || isAggregate(node.name)),
  );
}

export function keepsRowsApart(query: Query): query is Select {
  if (
    query.kind !== 'select' ||
    !query.from ||
    query.distinct ||
    query.groupBy ||
    query.having ||
    query.limit ||
    query.with
  )
    return false;
  return !query.items.some((item) => item.kind === 'expression' && summarisesRows(item.expression));
}

function notWritable(name: string, verb: string): SqlError {
  return verb === 'INSERT'
    ? new SqlError(1471, `The target table ${name} of the INSERT is not insertable-into`)
    : new SqlError(1288, `The target table ${name} of the ${verb} is not updatable`);
}

/** A view whose rows each stand for a row of one table, so that a change to it is a change to that table. */
export class WritableView {
  readonly name: string;
  readonly base: FoundTable;
  readonly #context: StatementContext;
  readonly #view: CreateView;
  readonly #query: Select;
  readonly #from: TableExpression;
  readonly #columns: readonly ViewColumn[];
  /** What the write goes on to: the table, or the next view. */
  readonly #leaf: Leaf;
  readonly #inner: WritableView | undefined;

  constructor(database: string, stored: StoredObject, request: WriteRequest, context: StatementContext) {
    const { catalog } = context;
    const [verb] = request.privileges;
    const { statement: view } = parseStatement(stored.definition, { sqlMode: stored.sqlMode });
    if (view.kind !== 'createView' || !keepsRowsApart(view.query)) throw notWritable(stored.name, verb);
    if (database.toLowerCase() !== context.database?.toLowerCase())
      throw unsupported("writing through another database's view");
    this.name = `${database}.${stored.name}`;
    this.#context = context;
    this.#view = view;
    this.#query = view.query;
    this.#from = view.query.from as TableExpression;
    this.#columns = columnsOf(view.query, this.#from, context).map((column, i) => ({
      ...column,
      name: view.columns?.[i] ?? column.name,
    }));
    const leaf = this.#from.kind === 'join' ? this.#joinedTableFor(request) : this.#from;
    if (leaf?.kind !== 'table' || leaf.asOf) throw notWritable(stored.name, verb);
    this.#leaf = leaf;
    const table = catalog.findTable(leaf);
    if (table) {
      this.base = table;
      return;
    }
    const next = catalog.findObject('view', leaf);
    if (!next) throw catalog.noSuchTable(leaf);
    // Binding it refuses views that a merge or a rename left depending on each other.
    columnsOf({ ...view.query, items: [{ kind: 'star' }] }, leaf, context);
    const assigned = request.columns ?? (verb === 'INSERT' && !this.#isJoin ? this.columnNames : undefined);
    const columns = assigned?.flatMap((name) => this.#innerName(name) ?? []);
    this.#inner = new WritableView(catalog.databaseName(leaf.database), next, { ...request, columns }, context);
    this.base = this.#inner.base;
  }

  get #isJoin(): boolean {
    return this.#from.kind === 'join';
  }

  #joinedTableFor({ privileges, columns }: WriteRequest): Leaf | undefined {
    if (privileges.includes('DELETE')) throw new SqlError(1395, `Can not delete from join view '${this.name}'`);
    if (privileges[0] === 'INSERT' && someJoin(this.#from, ({ type }) => type !== 'inner')) return undefined;
    if (!columns?.length) throw new SqlError(1394, `Can not insert into join view '${this.name}' without fields list`);
    const owners = new Set(columns.flatMap((name) => this.#assignable(name)?.owner ?? []));
    if (owners.size > 1)
      throw new SqlError(1393, `Can not modify more than one base table through a join view '${this.name}'`);
    return [...owners][0] ?? tablesIn(this.#from)[0];
  }

  #assignable(name: string): ViewColumn | undefined {
    const column = findViewColumn(this.#columns, name);
    if (column && !column.owner) throw new SqlError(1348, `Column '${name}' is not updatable`);
    return column;
  }

  #innerName(name: string): string | undefined {
    const column = this.#assignable(name);
    return column?.owner === this.#leaf && column.expression.kind === 'column' ? column.expression.name : undefined;
  }

  get columnNames(): string[] {
    return this.#columns.map(({ name }) => name);
  }

  /** Whether several of its rows may stand for one stored row. */
  get joins(): boolean {
    return this.#isJoin || this.#inner?.joins === true;
  }

  /** The position in the table of the column that the view shows under this name, or -1. */
  positionOf(name: string): number {
    const inner = this.#innerName(name);
    if (inner === undefined) return -1;
    return this.#inner ? this.#inner.positionOf(inner) : columnPosition(this.base.table.schema, inner);
  }

  /** The row that the view's own query reads. */
  #rowBeneath(): ShownRow {
    const table = aliasOf(this.#leaf);
    if (this.#inner) return this.#inner.shownRow(table);
    const { name: database } = this.base.database;
    return {
      columns: this.base.table.schema.columns.map((schema) => ({ schema, table, database })),
      from: (row) => row,
    };
  }

  /** Of a join, only the columns of the written table. */
  shownRow(table: string): ShownRow {
    const beneath = this.#rowBeneath();
    const known = new Set(beneath.columns.map(({ schema }) => schema.name.toLowerCase()));
    const env = environmentOf(this.#context);
    const cells = this.#columns
      .filter(
        ({ owner, expression }) =>
          !this.joins ||
          (owner === this.#leaf && expression.kind === 'column' && known.has(expression.name.toLowerCase())),
      )
      .map(({ name, expression }) => ({ name, ...compileExpression(expression, beneath.columns, env) }));
    return {
      columns: cells.map(({ name, type, nullable }) => ({ schema: { name, type, nullable }, table })),
      from(stored) {
        const row = beneath.from(stored);
        return cells.map(({ evaluate }) => evaluate(row));
      },
    };
  }

  /** WITH CHECK OPTION: what a written row must satisfy, here and in the views beneath. */
  conditions(cascaded = false): Evaluator<boolean>[] {
    const { checkOption } = this.#view;
    const inherited = this.#inner?.conditions(cascaded || checkOption === 'cascaded') ?? [];
    if (!(checkOption || cascaded)) return inherited;
    if (this.joins) throw unsupported('writing through a view of a join WITH CHECK OPTION');
    if (!this.#query.where) return inherited;
    const { columns, from } = this.#rowBeneath();
    const condition = compileExpression(this.#query.where, columns, environmentOf(this.#context));
    const holds = truthTest(condition);
    return [...inherited, (row) => holds(condition.evaluate(from(row)))];
  }

  /** Stands in for the view in the query of an UPDATE or DELETE. */
  withStoredRows(alias: string): TableExpression {
    const table = aliasOf(this.#leaf);
    const item = (name: string, expression: Expression): SelectItem => ({
      kind: 'expression',
      expression,
      alias: name,
      text: name,
    });
    const shown = this.#columns.map(({ name, expression, owner }) =>
      item(name, owner && expression.kind === 'column' ? { ...expression, table: aliasOf(owner) } : expression),
    );
    const stored = this.base.table.schema.columns.map(({ name }, position) => {
      const exposed = storedColumnName(position);
      return item(exposed, { kind: 'column', table, name: this.#inner ? exposed : name });
    });
    const from = replacingTables(
      this.#from,
      (leaf) => (leaf === this.#leaf && this.#inner?.withStoredRows(table)) || leaf,
    );
    return { kind: 'derived', query: { ...this.#query, from, items: [...shown, ...stored] }, alias, lateral: false };
  }
}
