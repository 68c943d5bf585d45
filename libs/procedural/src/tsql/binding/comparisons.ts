// Comparisons end in the engine's own operators, so that the planner can use indexes and hash joins for them.

import type { ComparisonOperator, Expression, Query } from '@rowhouse/sql';
import { and, bindSubquery, call, constant, not, or, type Scalar, type Scope } from '@rowhouse/sql/binding';
import { isText } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';
import { asMoment, withoutPadding } from '../types/convert.ts';
import {
  commonType,
  type DataType,
  dataType,
  FINEST_SCALE,
  isForeign,
  isNumeric,
  isPadded,
  LONG_TEXT,
  rankOf,
  typeOf,
} from '../types/data-type.ts';
import { atOffset, momentValue } from '../types/moment.ts';
import { applied, convertedTo, custom, READS_DATA } from './nodes.ts';

const OPPOSITES = { '=': '<>', '<>': '=', '<': '>=', '<=': '>', '>': '<=', '>=': '<' } as const;
/** A longer list is looked up in a set, and not in an index. */
const LONGEST_INDEXED_LIST = 100;

export type Comparison = keyof typeof OPPOSITES;

function isIndexedText(value: Scalar): boolean {
  if (value.kind !== 'column' || !value.stored || value.type.kind !== 'varchar' || isPadded(typeOf(value.type)))
    return false;
  const { table, position } = value.stored;
  return table.schema.indexes.some(({ columns }) => columns.includes(position));
}

function trimmed(value: Scalar, scope: Scope): Scalar {
  const type = typeOf(value.type);
  if (type.family !== 'text' || isPadded(type) || isForeign(type)) return value;
  const result = applied('rtrim', [value], type, (text) => text && withoutPadding(text as string), scope);
  return {
    ...result,
    type: value.type,
    coercibility: value.coercibility ?? result.coercibility,
    nullable: value.nullable,
  };
}

/** Times of seven digits, and those with an offset, are text. They meet others as plain times in UTC. */
function instants(a: Scalar, b: Scalar, scope: Scope): [Scalar, Scalar] {
  const isStored = (value: Scalar): boolean => value.kind === 'column' && !isText(value.type);
  const type = dataType(
    typeOf(a.type).name === 'time' ? 'time' : 'datetime2',
    0,
    isStored(a) || isStored(b) ? FINEST_SCALE - 1 : FINEST_SCALE,
  );
  const instant = (value: Scalar): Scalar => {
    const given = typeOf(value.type);
    if (isStored(value)) return value;
    if (given.name !== 'datetimeoffset') return convertedTo(value, type, scope);
    const read = asMoment(given, given);
    return applied(
      `instant ${type.scale}`,
      [value],
      type,
      (held) => (held === null ? null : (momentValue(atOffset(read(held), 0), type) ?? null)),
      scope,
    );
  };
  return [instant(a), instant(b)];
}

/** Both in types that the engine compares as SQL Server does. */
function comparable(a: Scalar, b: Scalar, scope: Scope): [Scalar, Scalar] {
  const [left, right] = [typeOf(a.type), typeOf(b.type)];
  if (left.family === 'xml' || right.family === 'xml')
    throw new TsqlError(305, 'The XML data type cannot be compared or sorted, except when using the IS NULL operator.');
  if (left.family === 'null' || right.family === 'null' || (isNumeric(left) && isNumeric(right))) return [a, b];
  if (left.family === 'text' && right.family === 'text') return [trimmed(a, scope), trimmed(b, scope)];
  if (left.family !== right.family || (left.name === 'time') !== (right.name === 'time')) {
    const target = (type: DataType): DataType => (type.family === 'text' ? LONG_TEXT : commonType([type]));
    return rankOf(left) < rankOf(right)
      ? comparable(convertedTo(a, target(right), scope), b, scope)
      : comparable(a, convertedTo(b, target(left), scope), scope);
  }
  return left.family === 'moment' && (isText(a.type) || isText(b.type)) ? instants(a, b, scope) : [a, b];
}

function compared(operator: ComparisonOperator, a: Scalar, b: Scalar, scope: Scope): Scalar {
  const { env } = scope.binder;
  const [left, right] = comparable(a, b, scope);
  const test = call(operator, [left, right], env);
  if (operator !== '=' || !isText(left.type) || !isText(right.type)) return test;
  // Trailing spaces do not count, but an index holds them. They sort between the bare text and the text with a `!`.
  const range = (column: Scalar, value: Scalar): Scalar[] => {
    if (!isIndexedText(column) || typeOf(column.type).family !== 'text') return [];
    const beyond = applied('beyond', [value], LONG_TEXT, (text) => (text === null ? null : `${text}!`), scope);
    return [call('>=', [column, value], env), call('<', [column, beyond], env)];
  };
  return and([test, ...range(a, right), ...range(b, left)]);
}

export function comparison(operator: ComparisonOperator, left: Expression, right: Expression): Expression {
  return custom(operator, [left, right], ([a, b], scope) => compared(operator, a, b, scope));
}

export function inList(operand: Expression, list: readonly Expression[]): Expression {
  return custom('in', [operand, ...list], ([value, ...items], scope) => {
    const { family } = typeOf(value.type);
    const pairs = items.map((item) => comparable(value, item, scope));
    const [[subject]] = pairs;
    const isUniform = pairs.every(
      ([left], at) => left === value || (family === 'text' && typeOf(items[at].type).family === 'text'),
    );
    if (!isUniform || items.length === 1 || (isIndexedText(value) && items.length <= LONGEST_INDEXED_LIST))
      return or(items.map((item) => compared('=', value, item, scope)));
    return call('in', [subject, ...pairs.map(([, right]) => right)], scope.binder.env);
  });
}

/** `x > ALL (query)`, and IN, which is `= ANY`. */
export function quantified(operator: Comparison, isAll: boolean, operand: Expression, query: Query): Expression {
  return custom('subquery', [operand, READS_DATA], ([value], scope) => {
    const any = bindSubquery('any', query, scope, (row) => {
      if (!('kind' in row))
        throw new TsqlError(
          116,
          'Only one expression can be specified in the select list when the subquery is not introduced with EXISTS.',
        );
      return call(isAll ? OPPOSITES[operator] : operator, comparable(value, row, scope), scope.binder.env);
    });
    return isAll ? not(any) : any;
  });
}

export function like(operand: Expression, pattern: Expression, escapeCharacter?: Expression): Expression {
  return custom('like', [pattern, operand, ...(escapeCharacter ? [escapeCharacter] : [])], (args, scope) => {
    const [{ constant: text }, subject] = args;
    // The engine's own LIKE means the same for a plain prefix, and can search an index for it.
    const isPrefix =
      typeof text === 'string' && /^[^[\\%_]+%$/.test(text) && !escapeCharacter && isIndexedText(subject);
    return isPrefix
      ? call('like', [subject, constant(text, args[0].type)], scope.binder.env)
      : call('tsql$like', args, scope.binder.env);
  });
}
