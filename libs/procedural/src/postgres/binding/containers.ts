// Making arrays and records, and reaching into them.
import type { Expression } from '@rowhouse/sql';
import type { Field, Scalar } from '@rowhouse/sql/binding';
import { isJsonArray, Json, type JsonNode } from '@rowhouse/values';
import { fail } from '../errors.ts';
import { edited, memberOf } from '../functions/json.ts';
import { CAST } from '../types/casts.ts';
import { fromNode, isDimension, nodesOf, packArray, packRecord, toNode, withElement } from '../types/containers.ts';
import {
  type ArrayType,
  arrayOf,
  type PgType,
  plain,
  type RecordField,
  recordOf,
  resolved,
  TYPES,
} from '../types/types.ts';
import { coerce, computed, mapped, typeForAll, typeOfScalar } from './coercion.ts';
import type { Environment } from './environment.ts';

export function recordScalar(
  fields: readonly Pick<Field, 'name' | 'value'>[],
  env: Environment,
  name?: string,
): Scalar {
  const shape = fields.map(({ name, value }) => ({ name, type: resolved(typeOfScalar(value)) }));
  const type = recordOf(shape, name);
  return computed(
    `row ${type.sql.declared}`,
    type,
    fields.map(({ value }) => value),
    env,
    (members) => (row) =>
      packRecord(
        members.map((member) => member(row)),
        shape,
      ),
  );
}

export function shapeOf(record: Scalar): readonly RecordField[] {
  const type = typeOfScalar(record);
  if (type.kind !== 'record') fail('42809', `type ${type.name} is not composite`);
  return type.fields ?? fail('42809', 'record type has not been registered');
}

export function fieldScalar(record: Scalar, name: string, env: Environment): Scalar {
  const fields = shapeOf(record);
  const at = fields.findIndex((field) => field.name === name);
  if (at < 0) fail('42703', `column "${name}" not found in data type ${typeOfScalar(record).name}`);
  return mapped(`field ${at}`, fields[at].type, record, env, (value) =>
    value === null ? null : fromNode(nodesOf(value)[at], fields[at].type),
  );
}

export const fieldsOfRecord = (record: Scalar, env: Environment): Field[] =>
  shapeOf(record).map(({ name }) => ({ name, value: fieldScalar(record, name, env) }));

/** `wanted` is the element type of a cast around it. */
export function arrayScalar(items: readonly Scalar[], env: Environment, wanted?: PgType): Scalar {
  if (items.length === 0 && !wanted)
    fail('42P18', 'cannot determine type of empty array', {
      hint: 'Explicitly cast to the desired type, for example ARRAY[]::integer[].',
    });
  const isNested = items.some((item) => typeOfScalar(item).kind === 'array');
  const member = wanted ? (isNested ? arrayOf(wanted) : wanted) : plain(typeForAll(items, 'ARRAY'));
  const converted = items.map((item) => coerce(item, member, wanted ? CAST.explicit : CAST.implicit, env));
  return computed(`array of ${member.name}`, arrayOf(member), converted, env, (members) => (row) => {
    const values = members.map((evaluate) => evaluate(row));
    if (isNested && new Set(values.map((value) => value && nodesOf(value).length)).size > 1)
      fail('2202E', 'multidimensional arrays must have array expressions with matching dimensions');
    return packArray(values, member);
  });
}

function arrayTypeOf(container: Scalar): ArrayType {
  const type = typeOfScalar(container);
  return type.kind === 'array'
    ? type
    : fail('42804', `cannot subscript type ${type.name} because it does not support subscripting`);
}

const asIndexes = (indexes: readonly Scalar[], env: Environment): Scalar[] =>
  indexes.map((index) => coerce(index, TYPES.int4, CAST.assignment, env));
const asSteps = (steps: readonly Scalar[], env: Environment): Scalar[] =>
  steps.map((step) => coerce(step, TYPES.text, CAST.assignment, env));

export function subscriptScalar([container, ...indexes]: readonly Scalar[], env: Environment): Scalar {
  if (typeOfScalar(container).kind === 'jsonb') {
    return computed(
      'jsonb subscript',
      TYPES.jsonb,
      [container, ...asSteps(indexes, env)],
      env,
      ([document, ...steps]) =>
        (row) => {
          const found = steps.reduce<JsonNode | undefined>(
            (node, step) => memberOf(node, step(row) as string | null),
            (document(row) as Json | null)?.node,
          );
          return found === undefined ? null : Json.of(found);
        },
    );
  }
  const type = arrayTypeOf(container);
  return computed(
    'subscript',
    type.element,
    [container, ...asIndexes(indexes, env)],
    env,
    ([array, ...positions]) =>
      (row) => {
        let node = (array(row) as Json | null)?.node;
        for (const position of positions)
          node = isJsonArray(node) ? node[Number(position(row) ?? -1) - (type.startsAtZero ? 0 : 1)] : undefined;
        return isDimension(node, type) ? null : fromNode(node, type.element);
      },
  );
}

export function sliceScalar([container, ...bounds]: readonly Scalar[], env: Environment): Scalar {
  return computed('slice', arrayTypeOf(container), [container, ...asIndexes(bounds, env)], env, (args) => (row) => {
    const [array, low, high] = args.map((arg) => arg(row));
    return array === null || low === null || high === null
      ? null
      : Json.of(nodesOf(array).slice(Math.max(Number(low) - 1, 0), Math.max(Number(high), 0)));
  });
}

export function replacedElement([container, element, ...indexes]: readonly Scalar[], env: Environment): Scalar {
  if (typeOfScalar(container).kind === 'jsonb') {
    const args = [container, coerce(element, TYPES.jsonb, CAST.assignment, env), ...asSteps(indexes, env)];
    return computed('jsonb with member', TYPES.jsonb, args, env, ([document, member, ...steps]) => (row) => {
      const path = steps.map((step) => step(row) as string);
      let node: JsonNode = (document(row) as Json | null)?.node ?? new Map();
      // Objects are made along the way.
      for (let depth = 1; depth < path.length; depth++) {
        if (path.slice(0, depth).reduce<JsonNode | undefined>(memberOf, node) === undefined)
          node = edited(node, path.slice(0, depth), { how: 'set', value: new Map() });
      }
      return Json.of(edited(node, path, { how: 'set', value: (member(row) as Json | null)?.node ?? null }));
    });
  }
  const type = arrayTypeOf(container);
  const args = [container, coerce(element, type.element, CAST.program, env), ...asIndexes(indexes, env)];
  return computed('array with element', type, args, env, ([array, value, ...positions]) => (row) => {
    const before = array(row);
    return Json.of(
      withElement(
        before === null ? [] : nodesOf(before),
        positions.map((position) => position(row)),
        toNode(value(row), type.element),
      ),
    );
  });
}

export const isArrayConstructor = (node: Expression): node is Expression & { kind: 'custom' } =>
  node.kind === 'custom' && node.name === 'array';
