// json_populate_record, json_to_record and their kin, whose columns come from the call.

import type { Scalar } from '@rowhouse/sql/binding';
import { isJsonArray, isJsonObject, Json, type JsonNode, type Row, type Value } from '@rowhouse/values';
import { fail } from '../errors.ts';
import { CAST, findCast } from '../types/casts.ts';
import { packArray, packRecord, unpackRecord } from '../types/containers.ts';
import type { Clock } from '../types/datetime.ts';
import { formatJsonb } from '../types/json.ts';
import { type PgType, type RecordField, recordOf, TYPES } from '../types/types.ts';
import { coerce, computed, typeOfScalar } from './coercion.ts';
import { shapeOf } from './containers.ts';
import type { Environment, RowSource } from './environment.ts';

function valueFrom(node: JsonNode, type: PgType, clock: Clock): Value {
  if (node === null) return null;
  if (type.kind === 'jsonb') return Json.of(node);
  if (type.kind === 'array' && isJsonArray(node))
    return packArray(
      node.map((member) => valueFrom(member, type.element, clock)),
      type.element,
    );
  if (type.kind === 'record' && type.fields && isJsonObject(node))
    return packRecord(rowFrom(node, type.fields, [], clock), type.fields);
  return (
    findCast(
      TYPES.unknown,
      type,
      CAST.assignment,
      clock,
    )?.(typeof node === 'string' && type.kind !== 'json' ? node : formatJsonb(node)) ?? null
  );
}

function rowFrom(node: JsonNode, fields: readonly RecordField[], base: Row, clock: Clock): Row {
  if (!isJsonObject(node)) fail('22023', 'a record can be filled only from a JSON object');
  return fields.map(({ name, type }, at) =>
    node.has(name) ? valueFrom(node.get(name) ?? null, type, clock) : (base[at] ?? null),
  );
}

export function jsonRecordCall(
  name: string,
  given: readonly Scalar[],
  declared: readonly RecordField[] | undefined,
  env: Environment,
): Scalar | RowSource | undefined {
  const [, verb, many] = /^jsonb?_(populate|to)_record(set)?$/.exec(name) ?? [];
  if (!verb || given.length !== (verb === 'to' ? 1 : 2)) return undefined;
  if (verb === 'to' && !declared?.length)
    fail('42601', 'a column definition list is required for functions returning "record"');
  const columns = verb === 'to' ? (declared as readonly RecordField[]) : shapeOf(given[0]);
  const type = verb === 'to' ? recordOf(columns) : typeOfScalar(given[0]);
  const args = [coerce(given[given.length - 1], TYPES.jsonb, CAST.assignment, env), ...given.slice(0, -1)];
  const rows = ([document, base = null]: readonly Value[]): Row[] => {
    const start = unpackRecord(base, columns);
    if (document === null) return many ? [] : [start];
    const { node } = document as Json;
    const members = !many ? [node] : isJsonArray(node) ? node : fail('22023', `cannot call ${name} on a non-array`);
    return members.map((member) => rowFrom(member, columns, start, env.session));
  };
  if (many || declared) return { args, columns, type, rows };
  return computed(
    name,
    type,
    args,
    env,
    (values) => (row) => packRecord(rows(values.map((value) => value(row)))[0], columns),
  );
}
