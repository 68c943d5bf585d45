import type { FoundTable } from '../engine/catalog.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import { isAggregate } from '../functions/aggregates.ts';
import {
  descendantsOf,
  type Expression,
  type NamedTable,
  parseStatement,
  type Query,
  type Select,
  type TableExpression,
} from '../parser/index.ts';
import { columnPosition, type StoredObject } from '../source/index.ts';

interface ViewColumn {
  readonly name: string;
  readonly expression: Expression;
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

/** A view that shows some rows and columns of one table, so that a change to it is a change to that table. */
export class WritableView {
  readonly name: string;
  readonly base: FoundTable;
  /** What the view calls its table. */
  readonly baseAlias: string;
  /** WITH CHECK OPTION: what a written row must satisfy. */
  readonly condition: Expression | undefined;
  readonly #query: Select;
  readonly #columns: readonly ViewColumn[];

  constructor(database: string, { name, definition, sqlMode }: StoredObject, verb: string, context: StatementContext) {
    const { statement: view } = parseStatement(definition, { sqlMode });
    if (view.kind !== 'createView' || !keepsRowsApart(view.query)) {
      if (verb === 'INSERT') throw new SqlError(1471, `The target table ${name} of the INSERT is not insertable-into`);
      throw new SqlError(1288, `The target table ${name} of the ${verb} is not updatable`);
    }
    const from = view.query.from as TableExpression;
    const table: NamedTable | undefined =
      from.kind === 'table' && !from.asOf ? { ...from, database: from.database ?? database } : undefined;
    const base = table && context.catalog.findTable(table);
    if (!table || !base) throw unsupported('writing through a view of a join or of another view');
    if (database.toLowerCase() !== context.database?.toLowerCase())
      throw unsupported("writing through another database's view");
    const visible = base.table.schema.columns.filter(({ hidden }) => !hidden);
    const columns = view.query.items.flatMap((item): ViewColumn[] => {
      if (item.kind === 'star') return visible.map(({ name }) => ({ name, expression: { kind: 'column', name } }));
      return [
        {
          name: item.alias ?? (item.expression.kind === 'column' ? item.expression.name : item.text),
          expression: item.expression,
        },
      ];
    });
    this.name = `${database}.${name}`;
    this.base = base;
    this.baseAlias = table.alias ?? table.name;
    this.condition = view.checkOption && view.query.where;
    this.#query = view.query;
    this.#columns = columns.map((column, i) => ({ ...column, name: view.columns?.[i] ?? column.name }));
  }

  get columnNames(): string[] {
    return this.#columns.map(({ name }) => name);
  }

  /** The position in the table of the column that the view shows under this name, or -1. */
  positionOf(name: string): number {
    const expression = this.#columns.find((column) => column.name.toLowerCase() === name.toLowerCase())?.expression;
    if (expression && expression.kind !== 'column') throw new SqlError(1348, `Column '${name}' is not updatable`);
    return expression ? columnPosition(this.base.table.schema, expression.name) : -1;
  }

  /** Stands in for the view in the query of an UPDATE or DELETE. */
  withStoredRows(alias: string): TableExpression {
    const stored = this.base.table.schema.columns.map(
      ({ name }, position): ViewColumn => ({
        name: storedColumnName(position),
        expression: { kind: 'column', name },
      }),
    );
    const items = [...this.#columns, ...stored].map(
      ({ name, expression }) => ({ kind: 'expression', expression, alias: name, text: name }) as const,
    );
    return { kind: 'derived', query: { ...this.#query, items }, alias, lateral: false };
  }
}
