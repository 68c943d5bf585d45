// A table's defaults, checks and computed columns are stored as MySQL's text, which MySQL sessions and Dolt evaluate too.

import { type Expression, parseExpression } from '@rowhouse/sql';
import { Decimal, formatValue, type Value } from '@rowhouse/values';
import { type CastNode, isLiteral } from '../binding/nodes.ts';
import { notSupported } from '../errors.ts';
import { converter } from '../types/convert.ts';
import { DATETIME, type DataType, isNumeric, isPadded, MAX, storedType } from '../types/data-type.ts';

export const NEW_ID = 'upper(uuid())';

/** Calls without arguments. */
const FIXED: Readonly<Record<string, string>> = {
  getdate: 'now(3)',
  current_timestamp: 'now(3)',
  sysdatetime: 'now(6)',
  getutcdate: 'utc_timestamp(3)',
  sysutcdatetime: 'utc_timestamp(6)',
  sysdatetimeoffset: "date_format(utc_timestamp(6), '%Y-%m-%dT%H:%i:%s.%f0Z[+00:00]')",
  newid: NEW_ID,
  newsequentialid: NEW_ID,
  db_name: 'database()',
  ...Object.fromEntries(
    'user user_name current_user session_user system_user suser_name suser_sname original_login'
      .split(' ')
      .map((name) => [name, "substring_index(user(), '@', 1)"]),
  ),
};
const SAME = new Set(
  'upper lower left right substring replace reverse abs sign floor ceiling sqrt exp year month day coalesce concat_ws'.split(
    ' ',
  ),
);
const RENAMED: Readonly<Record<string, string>> = { isnull: 'ifnull', isjson: 'json_valid', replicate: 'repeat' };
const INTERVALS = ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second'] as const;

const call = (name: string, ...args: Expression[]): Expression => ({ kind: 'call', name, args });
const text = (value: string): Expression => ({ kind: 'string', value });

export function valueLiteral(value: Value, type: DataType): Expression {
  if (value === null) return { kind: 'null' };
  if (value instanceof Uint8Array) return { kind: 'bytes', value, form: 'hex' };
  if (isNumeric(type)) return parseExpression(value instanceof Decimal ? value.toString() : String(value));
  return text(formatValue(converter(type, storedType(type))(value), storedType(type).sql));
}

/** A LIKE pattern as a regular expression, which can say what its classes say. */
function regularExpression(pattern: string): string {
  const piece = (token: string): string =>
    token === '%'
      ? '.*'
      : token === '_'
        ? '.'
        : token.length > 1
          ? token.replace(/\\|(?<!^)\[/g, '\\$&')
          : token.replace(/[^\p{L}\d ]/u, '\\$&');
  return `^${(pattern.match(/\[[^\]]+\]|./gs) ?? []).map(piece).join('')}$`;
}

/** `typeOf` gives a part's type, since `+`, `/` and comparisons depend on it. */
export function portable(root: Expression, typeOf: (node: Expression) => DataType): Expression {
  const refuse = (name: string): never => {
    throw notSupported(
      `${name.toUpperCase()} in a default, a check or a computed column, where MySQL must be able to evaluate it,`,
    );
  };
  const beside = (node: Expression, other: Expression): Expression => {
    const isDateText = isLiteral(node) && typeof node.value === 'string' && typeOf(other).family === 'moment';
    return isDateText ? valueLiteral(converter(node.type, typeOf(other))(node.value), typeOf(other)) : lower(node);
  };
  const lowerCast = (node: CastNode): Expression => {
    const { type, operands } = node;
    const from = typeOf(operands[0]);
    const operand = lower(operands[0]);
    if (operands.length > 1) refuse('CONVERT with a style');
    if (type.name === 'bit') return { kind: 'comparison', operator: '<>', left: operand, right: parseExpression('0') };
    if (type.family === 'integer')
      return {
        kind: 'cast',
        operand:
          from.family === 'integer' || !isNumeric(from) ? operand : call('truncate', operand, parseExpression('0')),
        type: { name: 'bigint' },
      };
    if (type.family === 'decimal' || type.family === 'money')
      return { kind: 'cast', operand, type: { name: 'decimal', length: type.size, scale: type.scale } };
    if (type.family === 'float') return { kind: 'cast', operand, type: { name: 'double' } };
    if (type.name === 'date' || type.name === 'datetime' || type.name === 'datetime2')
      return {
        kind: 'cast',
        operand,
        type: type.name === 'date' ? { name: 'date' } : { name: 'datetime', length: storedType(type).scale },
      };
    const isPlain = ['text', 'integer', 'decimal', 'guid'].includes(from.family) || from.name === 'date';
    if (type.family === 'text' && isPlain && !isPadded(type))
      return { kind: 'cast', operand, type: { name: 'char', length: type.size === MAX ? undefined : type.size } };
    return refuse(`CAST from ${from.name} to ${type.name}`);
  };
  const lowerCall = (node: Expression, name: string, given: readonly Expression[]): Expression => {
    if (given.length === 0 && Object.hasOwn(FIXED, name)) return parseExpression(FIXED[name]);
    const args = given.map(lower);
    const [left, right, third] = args;
    const unit = INTERVALS.find((word) => left?.kind === 'keyword' && left.word === word);
    if (SAME.has(name) || Object.hasOwn(RENAMED, name)) return call(RENAMED[name] ?? name, ...args);
    if (name === '+' && typeOf(node).family === 'text') return call('concat', ...args);
    if ((name === '+' || name === '-') && typeOf(node).name === DATETIME.name && typeOf(given[1]).family === 'integer')
      return call(name === '+' ? 'date_add' : 'date_sub', left, { kind: 'interval', amount: right, unit: 'day' });
    if (/^[-+*/%&|^]$/.test(name) && isNumeric(typeOf(node)))
      return {
        kind: 'arithmetic',
        operator: name === '/' && typeOf(node).family === 'integer' ? 'div' : (name as '+'),
        left,
        right,
      };
    if (name === 'unary -') return { kind: 'unary', operator: '-', operand: left };
    if (name === 'len') return call('char_length', call('rtrim', left));
    if (name === 'concat') return call('concat_ws', text(''), ...args);
    if ((/^[lr]?trim$/.test(name) && !right) || ((name === 'round' || name === 'power') && !third))
      return call(name, ...args);
    if (name === 'charindex') return call('locate', ...args);
    if (name === 'json_value') return call('nullif', call('json_unquote', call('json_extract', ...args)), text('null'));
    if (name === 'dateadd' && unit) return call('date_add', third, { kind: 'interval', amount: right, unit });
    if (name === 'datediff' && unit === 'day') return call('datediff', third, right);
    if (name !== 'case') return refuse(name);
    return {
      kind: 'case',
      branches: args.flatMap((condition, at) =>
        at % 2 === 0 && at < args.length - 1 ? [{ condition, result: args[at + 1] }] : [],
      ),
      otherwise: args.at(-1),
    };
  };
  const lower = (node: Expression): Expression => {
    if (isLiteral(node)) return valueLiteral(node.value, node.type);
    if (node.kind === 'null' || node.kind === 'column' || node.kind === 'keyword') return node;
    if (node.kind === 'not' || node.kind === 'is' || node.kind === 'collate')
      return { ...node, operand: lower(node.operand) };
    if (node.kind === 'logical') return { ...node, operands: node.operands.map(lower) };
    if (node.kind === 'call') return lowerCall(node, node.name.replace('tsql$', ''), node.args);
    if (node.kind !== 'custom') return refuse(node.kind);
    const {
      name,
      operands: [first, ...rest],
    } = node;
    if (name === 'cast') return lowerCast(node as CastNode);
    if (name === 'in')
      return { kind: 'in', operand: lower(first), list: rest.map((other) => beside(other, first)), negated: false };
    if (/^[<=>]+$/.test(name))
      return { kind: 'comparison', operator: name as '=', left: beside(first, rest[0]), right: beside(rest[0], first) };
    if (name !== 'like' || rest.length > 1 || !isLiteral(first)) return refuse(name);
    const pattern = String(first.value);
    if (/[[\\]/.test(pattern)) return call('regexp_like', lower(rest[0]), text(regularExpression(pattern)), text('in'));
    return { kind: 'like', operand: lower(rest[0]), pattern: text(pattern), negated: false };
  };
  return lower(root);
}
