import { isJsonArray, JSON_TYPE, Json, type JsonNode, type Row, type SqlType, TRUTH } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import { documentReader, storeConverter } from '../expressions/index.ts';
import { findAll, parseJsonPath } from '../functions/json-path.ts';
import { type JsonFallback, matchesReader } from '../functions/json-value.ts';
import type { JsonTableColumn, TableExpression, JsonFallback as WrittenFallback } from '../parser/ast/index.ts';
import { resolveType } from '../parser/resolve-type.ts';
import { type Column, type ExpandPlan, newColumn, type Scalar } from './bound.ts';
import { NO_ROW } from './calls.ts';
import type { BoundQuery, Field, Scope } from './scope.ts';

const ORDINAL: SqlType = { kind: 'integer', bits: 32, unsigned: true };

/** Adds the rows that a path finds under `parent`, each a copy of `base` with this level's columns filled in. */
type Level = (parent: JsonNode, base: Row, rows: Row[]) => void;

export function bindFallback(fallback: WrittenFallback | undefined, scope: Scope): JsonFallback | undefined {
  if (fallback?.kind !== 'default') return fallback?.kind;
  const { value, type } = scope.binder.valueNow(fallback.value, scope);
  return { type, nullable: value === null, constant: value, evaluate: () => value };
}

/** JSON_TABLE's defaults are JSON text, so `'"a"'` stands for `a`. */
function unquoted(fallback: WrittenFallback | undefined, type: SqlType): WrittenFallback | undefined {
  if (fallback?.kind !== 'default' || type.kind === 'json') return fallback;
  return { kind: 'default', value: { kind: 'call', name: 'json_unquote', args: [fallback.value] } };
}

function bindLevel(path: string, columns: readonly JsonTableColumn[], fields: Field<Column>[], scope: Scope): Level {
  const { context } = scope.binder.env;
  const fillers: ((row: Row, node: JsonNode, ordinal: number) => void)[] = [];
  const nested: Level[] = [];
  for (const column of columns) {
    if (column.kind === 'nested') {
      nested.push(bindLevel(column.path, column.columns, fields, scope));
      continue;
    }
    const { name } = column;
    const type = column.kind === 'ordinality' ? ORDINAL : resolveType(column.type, context.collation, name);
    const at = fields.push({ name, value: newColumn(name, { type, nullable: true }) }) - 1;
    let read = (_node: JsonNode, ordinal: number): Row[number] => ordinal;
    if (column.kind === 'exists') {
      const sought = parseJsonPath(column.path);
      const convert = storeConverter({ type: TRUTH, nullable: false }, { name, type }, context);
      read = (node) => convert(Number(findAll(node, sought).length > 0));
    } else if (column.kind === 'value') {
      const sought = parseJsonPath(column.path);
      const [onEmpty, onError] = [column.onEmpty, column.onError].map((fallback) =>
        bindFallback(unquoted(fallback, type), scope),
      );
      const convert = matchesReader({ name, type, onEmpty, onError }, context);
      read = (node) => convert(findAll(node, sought), NO_ROW);
    }
    fillers.push((row, node, ordinal) => {
      row[at] = read(node, ordinal);
    });
  }
  const rowPath = parseJsonPath(path);
  return (parent, base, rows) => {
    for (const [at, node] of findAll(parent, rowPath).entries()) {
      const row = base.slice();
      for (const fill of fillers) fill(row, node, at + 1);
      const before = rows.length;
      for (const level of nested) level(node, row, rows);
      // NESTED PATH is an outer join.
      if (rows.length === before) rows.push(row);
    }
  };
}

export function bindJsonTable(node: TableExpression & { kind: 'jsonTable' }, scope: Scope): BoundQuery {
  const argument = scope.binder.expression(node.document, scope);
  const readDocument = documentReader(argument.type, 'json_table', 1, scope.binder.env.context);
  const fields: Field<Column>[] = [];
  const root = bindLevel(node.path, node.columns, fields, scope);
  const expand: ExpandPlan['expand'] = ([document]) => {
    const rows: Row[] = [];
    if (document !== null) root(readDocument(document).node, new Array(fields.length).fill(null), rows);
    return rows;
  };
  return {
    plan: { kind: 'expand', name: 'json_table', columns: fields.map(({ value }) => value), args: [argument], expand },
    fields,
  };
}

/** `EXPLODE(array)` in a select list repeats the row for each element. */
export function bindExplode(argument: Scalar, { binder, block, clause, inside }: Scope): Scalar {
  if (!block || clause !== 'field list' || inside)
    throw new SqlError(1210, 'EXPLODE may be used only in a select list, outside any aggregate');
  const readDocument = documentReader(argument.type, 'explode', 1, binder.env.context);
  const column = newColumn('element', { type: JSON_TYPE, nullable: false });
  const expand: ExpandPlan['expand'] = ([document]) => {
    if (document === null) return [];
    const { node } = readDocument(document);
    if (!isJsonArray(node)) throw new SqlError(1210, 'Incorrect arguments to EXPLODE: it takes a JSON array');
    return node.map((element) => [Json.of(element)]);
  };
  block.expansions.push({ kind: 'expand', name: 'explode', columns: [column], args: [argument], expand });
  return column;
}
