import {
  descendantsOf,
  type ExecutionStep,
  type Expression,
  type NamedTable,
  PAUSE,
  primaryKeyOf,
  type Query,
  type ResultColumn,
  type Select,
} from '@rowhouse/sql';
import { compileSubordinateQuery, sameName } from '@rowhouse/sql/extension';
import type { Row, Value } from '@rowhouse/values';
import { asStatement, type Step } from '../../machine/stepping.ts';
import { custom, heldValue, substituting } from '../binding/nodes.ts';
import { column, item } from '../binding/queries.ts';
import { BIG_INTEGER, typeOf } from '../types/data-type.ts';
import { leavesOf, tableOf } from '../writes/target.ts';
import type { Cursor, CursorOptions } from './cursor.ts';
import { HeldRows } from './held-rows.ts';
import type { TsqlSession } from './session.ts';

/** `after` and `before` without a row start from that end. */
export interface Seek {
  readonly kind: 'all' | 'at' | 'after' | 'before';
  readonly from?: Row;
  readonly limit?: number;
}

/** The columns by which a fetched row is found again in one of the query's tables: its key, or else all of them. */
export interface RowIdentity {
  readonly table: NamedTable;
  readonly columns: readonly string[];
  readonly isKey: boolean;
}

const summarises = (expression: Expression): boolean =>
  descendantsOf(expression).some(
    (node) =>
      node.kind === 'call' &&
      (node.over !== undefined || !node.name.startsWith('tsql$') || node.name.includes('$agg$')),
  );

/** Whether each of its rows stands for one row of each table. */
function keepsRows(query: Query): query is Select {
  return (
    query.kind === 'select' &&
    !query.distinct &&
    !query.groupBy &&
    !query.having &&
    !query.items.some((entry) => entry.kind === 'expression' && summarises(entry.expression))
  );
}

/** One DECLARE CURSOR's query, and the forms of it that seek by key. Each is compiled once, for every cursor that it makes. */
export class CursorQuery {
  /** Those that were selected. */
  columns: readonly ResultColumn[] = [];
  identities: readonly RowIdentity[] = [];
  readonly #query: Query;
  readonly #session: TsqlSession;
  readonly #steps = new Map<string, Step>();
  readonly #settle: Step;
  #isDescending = false;
  #model: CursorOptions['model'] = 'static';
  /** Of the read under way. */
  #values: readonly Value[] = [];
  #seek: Seek = { kind: 'all' };
  #held: HeldRows | undefined;

  constructor(query: Query, options: CursorOptions, session: TsqlSession) {
    this.#query = query;
    this.#session = session;
    const settle = () => {
      this.#steps.clear();
      this.columns = this.#compile(query).columns;
      this.identities = options.model === 'static' ? [] : this.#findIdentities();
      this.#model = this.#possibleModel(options.model);
      return { *run() {} };
    };
    this.#settle = asStatement('read', settle, session.context);
  }

  #compile(query: Query): ReturnType<typeof compileSubordinateQuery> {
    const session = this.#session;
    return substituting(
      session,
      ({ name, slot, type }) => heldValue(name, type, () => this.#values[slot]),
      () => compileSubordinateQuery(query, session.context),
    );
  }

  #findIdentities(): RowIdentity[] {
    const query = this.#query;
    if (!keepsRows(query) || !query.from || query.with) return [];
    return leavesOf(query.from).flatMap((leaf) => {
      const table = tableOf(leaf);
      const schema = table && this.#session.context.catalog.findTable(table)?.table.schema;
      if (!table || !schema) return [];
      const key = primaryKeyOf(schema);
      return [
        {
          table,
          columns: (key?.columns ?? [...schema.columns.keys()]).map((at) => schema.columns[at].name),
          isKey: key !== undefined,
        },
      ];
    });
  }

  /** As in SQL Server, a cursor falls back to a keyset if no index gives its order, and to a copy if its rows have no keys. */
  #possibleModel(wanted: CursorOptions['model']): CursorOptions['model'] {
    const query = this.#query as Select;
    const [first] = this.identities;
    if (
      !first ||
      !query.from ||
      this.identities.length !== leavesOf(query.from).length ||
      !this.identities.every(({ isKey }) => isKey)
    )
      return 'static';
    const order = query.orderBy ?? [];
    this.#isDescending = order[0]?.descending ?? false;
    const isKeyOrder = order.every(({ expression, descending }, at) => {
      if (
        expression.kind !== 'column' ||
        descending !== this.#isDescending ||
        !sameName(expression.name, first.columns[at] ?? '')
      )
        return false;
      return !query.items.some(
        (entry) => entry.kind === 'expression' && entry.alias !== undefined && sameName(entry.alias, expression.name),
      );
    });
    return wanted === 'dynamic' && isKeyOrder && this.identities.length === 1 && !query.limit ? 'dynamic' : 'keyset';
  }

  #form({ kind, from }: Seek): Query {
    const query = this.#query;
    if (this.identities.length === 0 || query.kind !== 'select') return query;
    const keys = this.identities.flatMap(({ table, columns }) => columns.map((name) => column(name, table.alias)));
    const select = { ...query, items: [...query.items, ...keys.map((key) => item(key))] };
    if (kind === 'all') return select;
    const held = keys.map((key, at) =>
      custom('key', [key], ([{ type }]) =>
        heldValue(`key ${at}`, typeOf(type), () => (this.#seek.from as Row)[this.columns.length + at]),
      ),
    );
    const descending = this.#isDescending !== (kind === 'before');
    const operator = kind === 'at' ? '<=>' : descending ? '<' : '>';
    const position: Expression = {
      kind: 'comparison',
      operator,
      left: { kind: 'row', items: keys },
      right: { kind: 'row', items: held },
    };
    // A keyset's row is fetched even if it no longer meets the condition.
    if (kind === 'at') return { ...select, where: position, orderBy: undefined, limit: undefined };
    const conditions = [...(from ? [position] : []), ...(query.where ? [query.where] : [])];
    const count = custom('limit', [], () => heldValue('rows ahead', BIG_INTEGER, () => this.#seek.limit as number));
    const where: Expression | undefined =
      conditions.length > 1 ? { kind: 'logical', operator: 'and', operands: conditions } : conditions[0];
    return { ...select, where, orderBy: keys.map((expression) => ({ expression, descending })), limit: { count } };
  }

  /** Gives the model that the query allows, as its tables now are. */
  *settle(cursor: Cursor): Generator<ExecutionStep, CursorOptions['model'], void> {
    this.#values = cursor.values;
    yield* this.#settle() ?? [];
    return this.#model;
  }

  *read(cursor: Cursor, seek: Seek): Generator<ExecutionStep, Row[], void> {
    const key = seek.kind + (seek.from ? ' from' : '');
    const compile = () => {
      const compiled = this.#compile(this.#form(seek));
      const collect = (batch: Row[]): void => this.#held?.addAll(batch);
      return {
        *run() {
          for (const batch of compiled.run()) yield collect(batch) ?? PAUSE;
        },
      };
    };
    const step = this.#steps.get(key) ?? asStatement('read', compile, this.#session.context);
    this.#steps.set(key, step);
    const held = new HeldRows('A cursor', this.#session.context);
    this.#values = cursor.values;
    this.#seek = seek;
    this.#held = held;
    yield* step() ?? [];
    this.#held = undefined;
    return held.rows;
  }
}
