// Functions that give rows: in FROM, and in a select list.

import {
  type BoundFrom,
  bindFrom,
  type ExpandPlan,
  named,
  newColumn,
  readsColumn,
  renamed,
  type Scalar,
  type Scope,
} from '@rowhouse/sql/binding';
import type { Row, Value } from '@rowhouse/values';
import { resolveTypeName } from '../catalog/user-types.ts';
import { fail } from '../errors.ts';
import { callOf, type FunctionTable } from '../syntax/ast.ts';
import { CAST, findCast } from '../types/casts.ts';
import { nodesOf, unpackRecord } from '../types/containers.ts';
import { type RecordField, resolved, TYPES } from '../types/types.ts';
import { bindCall, isRowSource, valueOfRow } from './calls.ts';
import { typeOfScalar } from './coercion.ts';
import type { RowSource } from './environment.ts';
import { type Environment, environmentAt } from './environment.ts';
import { scalarTables } from './names.ts';

type Expansion = Pick<ExpandPlan, 'args' | 'expand'> & { readonly width: number };

/** Side by side, with NULLs where one ends first. */
function zipped(a: Expansion, b: Expansion): Expansion {
  return {
    args: [...a.args, ...b.args],
    width: a.width + b.width,
    *expand(values) {
      const [left, right] = [a.expand(values.slice(0, a.args.length)), b.expand(values.slice(a.args.length))].map(
        (rows) => rows[Symbol.iterator](),
      );
      for (let [x, y] = [left.next(), right.next()]; !x.done || !y.done; [x, y] = [left.next(), right.next()]) {
        yield [...(x.value ?? new Array(a.width).fill(null)), ...(y.value ?? new Array(b.width).fill(null))];
      }
    },
  };
}

/** Its column joins the query's rows after grouping and windows. */
export function bindInSelectList(source: RowSource, name: string, { block, clause, inside }: Scope): Scalar {
  if (!block || inside || (clause !== 'field list' && clause !== 'order clause'))
    fail('0A000', 'set-returning functions are allowed only in FROM and in a select list');
  const column = newColumn(name, { type: source.type.sql, nullable: true });
  const single = valueOfRow(source);
  const own: Expansion = {
    args: source.args,
    width: 1,
    expand: (values) => Iterator.from(source.rows(values)).map((row) => [single(row)]),
  };
  const last = block.expansions.at(-1);
  const isNested = last && source.args.some((arg) => readsColumn(arg, (read) => last.columns.includes(read)));
  const beside = isNested ? undefined : block.expansions.pop();
  const { args, expand } = beside ? zipped({ ...beside, width: beside.columns.length }, own) : own;
  block.expansions.push({ kind: 'expand', name, columns: [...(beside?.columns ?? []), column], args, expand });
  return column;
}

/** A record that a routine returned without naming its shape. Its members are in their text forms. */
function untypedRow(record: Value, declared: readonly RecordField[], env: Environment): Row {
  const texts = record === null ? declared.map(() => null) : nodesOf(record);
  if (texts.length !== declared.length) fail('42804', 'returned record type does not match expected record type');
  return declared.map(
    ({ type }, at) => findCast(TYPES.unknown, type, CAST.assignment, env.session)?.(texts[at] as Value) ?? null,
  );
}

function asTable(
  bound: Scalar | RowSource,
  declared: readonly RecordField[],
  env: Environment,
): Expansion & { readonly columns: readonly RecordField[] } {
  const type = isRowSource(bound) ? bound.type : resolved(typeOfScalar(bound));
  const source: RowSource = isRowSource(bound)
    ? bound
    : { args: [bound], type, columns: [{ name: '', type }], rows: (values) => [[...values]] };
  const packs = source.type.kind === 'record' && source.columns[0]?.type === source.type ? source.type : undefined;
  if (packs && !packs.fields && declared.length === 0)
    fail('42601', 'a column definition list is required for functions returning "record"');
  const columns = packs ? (packs.fields ?? declared) : source.columns;
  const spread = (row: Row | undefined): Row => {
    if (!row) return columns.map(() => null);
    return !packs ? row : packs.fields ? unpackRecord(row[0], columns) : untypedRow(row[0], declared, env);
  };
  return {
    args: source.args,
    columns,
    width: columns.length,
    expand: (values) => Iterator.from(source.rows(values)).map(spread),
  };
}

export function bindFunctionTable({ call, alias, ordinality, columns }: FunctionTable, scope: Scope): BoundFrom {
  const env = environmentAt(scope);
  const { name, args } = call;
  if (name.startsWith('dolt_') && !env.context.source.procedure?.(name) && !env.context.functions.has(name)) {
    return bindFrom({ kind: 'tableFunction', name, args, alias }, scope);
  }
  const declared = columns.flatMap(({ name, type }) => (type ? { name, type: resolveTypeName(type, env) } : []));
  const calls = name === 'unnest' && args.length > 1 ? args.map((arg) => callOf(name, arg)) : [call];
  const tables = calls.map((each) => asTable(bindCall(each, scope, declared), declared, env));
  const { args: operands, expand } = (tables as Expansion[]).reduce(zipped);
  const shape = [
    ...tables.flatMap((table) => table.columns),
    ...(ordinality ? [{ name: 'ordinality', type: TYPES.int8 }] : []),
  ];
  const fields = shape.map((field) => {
    const label = field.name || (tables.length === 1 && alias) || name;
    return { name: label, value: newColumn(label, { type: field.type.sql, nullable: true }) };
  });
  const numbered: ExpandPlan['expand'] = (values) => Iterator.from(expand(values)).map((row, at) => [...row, at + 1]);
  const plan: ExpandPlan = {
    kind: 'expand',
    name,
    columns: fields.map(({ value }) => value),
    args: operands,
    expand: ordinality ? numbered : expand,
  };
  const table = named(
    renamed(
      { plan, fields },
      columns.map((column) => column.name),
      scope,
    ),
    alias ?? name,
  );
  if (tables[0].columns.length > 1 || tables.length > 1) return table;
  // Where a function gives one value, the table's name stands for that value and not for a record.
  scalarTables.add(table.names.tables[0].fields);
  return table;
}
