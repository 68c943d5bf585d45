import { computedTable, type ResultColumn, type TypedValue } from '@rowhouse/sql';
import {
  compareJsonNodes,
  formatValue,
  isJsonArray,
  isJsonObject,
  JSON_TYPE,
  Json,
  type JsonNode,
  type Row,
} from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { textOf } from '../session/arguments.ts';
import { columnsOf, type TableFunction, TEXT } from '../session/extensions.ts';
import { filteredTable } from '../system-tables/filtered-table.ts';

function* jsonChanges(path: string, from: JsonNode | undefined, to: JsonNode | undefined): Generator<Row> {
  if (isJsonObject(from) && isJsonObject(to)) {
    for (const key of [...new Set([...from.keys(), ...to.keys()])].sort()) {
      yield* jsonChanges(
        `${path}.${/^[A-Za-z_$][\w$]*$/.test(key) ? key : JSON.stringify(key)}`,
        from.get(key),
        to.get(key),
      );
    }
  } else if (isJsonArray(from) && isJsonArray(to)) {
    for (let at = 0; at < Math.max(from.length, to.length); at++)
      yield* jsonChanges(`${path}[${at}]`, from[at], to[at]);
  } else if (from === undefined || to === undefined || compareJsonNodes(from, to) !== 0) {
    const kind = from === undefined ? 'added' : to === undefined ? 'removed' : 'modified';
    yield [kind, path, ...[from, to].map((node) => (node === undefined ? null : Json.of(node)))];
  }
}

function documentOf(argument: TypedValue): JsonNode {
  if (argument.value instanceof Json) return argument.value.node;
  const text = textOf(argument);
  try {
    return Json.parse(text).node;
  } catch (error) {
    throw refusal(`Invalid JSON text in an argument: ${(error as Error).message}`);
  }
}

export const jsonDiff: TableFunction = (_, values, name) => {
  if (values.length !== 2) throw refusal(`function '${name}' takes two JSON documents`);
  const [from, to] = values.map(documentOf);
  return computedTable(
    name,
    columnsOf({ diff_type: TEXT, path: TEXT, from_value: JSON_TYPE, to_value: JSON_TYPE }),
    () => jsonChanges('$', from, to),
  );
};

/** Two queries' results. When they have the same columns, rows are matched by the primary key that they show, or else whole. */
export const queryDiff: TableFunction = ({ connection }, values, name) => {
  if (values.length !== 2) throw refusal(`function '${name}' takes two queries`);
  const [from, to] = values.map((query) => connection.host.query(textOf(query)));
  const prefixed = (prefix: string, columns: readonly ResultColumn[]) =>
    columns.map(({ name: column, type }) => ({ name: prefix + column, type, nullable: true }));
  const names = (columns: readonly ResultColumn[]) =>
    JSON.stringify(columns.map((column) => [column.name, column.type]));
  const comparable = names(from.columns) === names(to.columns);
  const all = [...from.columns.keys()];
  const keyed = all.filter((at) => from.columns[at].origin?.primaryKey);
  const textAt = (positions: readonly number[], row: Row) =>
    JSON.stringify(
      positions.map((at) =>
        row[at] === null
          ? null
          : row[at] instanceof Uint8Array
            ? [...row[at]]
            : formatValue(row[at], from.columns[at].type),
      ),
    );
  const keyOf = (row: Row) => (comparable ? textAt(keyed.length > 0 ? keyed : all, row) : '');
  const [noOld, noNew] = [from, to].map(({ columns }) => columns.map(() => null));

  return filteredTable(
    name,
    [...prefixed('from_', from.columns), ...prefixed('to_', to.columns), ...columnsOf({ diff_type: TEXT })],
    [],
    function* () {
      const unmatched = new Map<string, Row[]>();
      for (const batch of to.batches) {
        for (const row of batch) {
          const key = keyOf(row);
          if (!unmatched.get(key)?.push(row)) unmatched.set(key, [row]);
        }
        yield;
      }
      for (const batch of from.batches) {
        for (const row of batch) {
          const match = comparable ? unmatched.get(keyOf(row))?.shift() : undefined;
          if (!match) yield [...row, ...noNew, 'deleted'];
          else if (textAt(all, row) !== textAt(all, match)) yield [...row, ...match, 'modified'];
        }
        yield;
      }
      for (const rows of unmatched.values()) for (const row of rows) yield [...noOld, ...row, 'added'];
    },
  );
};
