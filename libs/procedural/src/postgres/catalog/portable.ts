// A table's schema is read by MySQL sessions and by Dolt, so what it holds is in MySQL's dialect, and means the same there.

import type { ColumnDefault, ColumnSchema, Expression, TypeKeyword, TypeName } from '@rowhouse/sql';
import { compileExpression } from '@rowhouse/sql/extension';
import { type Decimal, formatValue, type Json, type SqlType, type Value, varchar } from '@rowhouse/values';
import { assignedTo } from '../binding/coercion.ts';
import type { Environment } from '../binding/environment.ts';
import { callOf, formOf, numberOf, textOf } from '../syntax/ast.ts';
import { CAST } from '../types/casts.ts';
import { type PgType, typeOf } from '../types/types.ts';

export const ALWAYS_IDENTITY = 'postgres identity always';
/** Dolt keys cannot be TEXT. PostgreSQL's own limit on a key is about 2,700 bytes. */
const LONGEST_KEY_TEXT = 2048;
const INTEGER_NAMES: Readonly<Record<number, TypeKeyword>> = { 16: 'smallint', 32: 'int', 64: 'bigint' };

export function keyable(sql: SqlType): SqlType {
  return sql.kind === 'text' ? { ...varchar(LONGEST_KEY_TEXT), declared: sql.declared ?? 'postgres text' } : sql;
}

export function typeNameOf(sql: SqlType): TypeName {
  const { declared } = sql;
  switch (sql.kind) {
    case 'integer':
      return sql.boolean
        ? { name: 'tinyint', length: 1 }
        : { name: INTEGER_NAMES[sql.bits] ?? 'int', unsigned: sql.unsigned, declared };
    case 'decimal':
      return { name: 'decimal', length: sql.precision, scale: sql.scale, declared };
    case 'char':
    case 'varchar':
      return { name: sql.kind, length: sql.length, collation: sql.collation, declared };
    case 'text':
      return { name: 'longtext', collation: sql.collation, declared };
    case 'time':
    case 'datetime':
      return { name: sql.kind, length: 6, declared };
    case 'enum':
      return { name: 'enum', members: sql.members, collation: sql.collation, declared };
    case 'float':
    case 'double':
    case 'date':
    case 'json':
      return { name: sql.kind, declared };
    default:
      return { name: 'longblob' };
  }
}

/** For each default that MySQL also has: its name here, the kinds of column, MySQL's call, and how that is stored. */
const NATIVE_DEFAULTS: readonly (readonly [names: string[], kinds: string[], call: Expression, stored: RegExp])[] = [
  [
    ['now', 'current_timestamp', 'transaction_timestamp', 'localtimestamp'],
    ['timestamp', 'timestamptz'],
    callOf('now', numberOf(6)),
    /^CURRENT_TIMESTAMP\(6\)$/,
  ],
  [['current_date', 'now', 'current_timestamp'], ['date'], callOf('curdate'), /^\(curdate\(\)\)$/i],
  [['gen_random_uuid', 'uuid_generate_v4'], ['uuid'], callOf('uuid'), /^\(uuid\(\)\)$/i],
];

/** The function that gives a stored default here, in the transaction's time and the session's zone. */
export function nativeDefault({ default: stored = '', type }: ColumnSchema): string | undefined {
  return NATIVE_DEFAULTS.find(([, kinds, , form]) => kinds.includes(typeOf(type).kind) && form.test(stored))?.[0][0];
}

function literalFor(value: Value, type: PgType): Expression {
  if (value === null) return { kind: 'null' };
  if (value instanceof Uint8Array) return { kind: 'bytes', value, form: 'hex' };
  if (type.sql.kind === 'json') return textOf((value as Json).toStored());
  if (type.category !== 'N' && type.kind !== 'bool') return textOf(formatValue(value, type.sql));
  const text = String(value as Decimal);
  const number: Expression = {
    kind: 'number',
    text: text.replace('-', ''),
    form: /^-?\d+$/.test(text) ? 'integer' : 'decimal',
  };
  return text.startsWith('-') ? { kind: 'unary', operator: '-', operand: number } : number;
}

/** Checks a default, and gives it as MySQL would say it, if it can. */
export function portableDefault(
  given: Expression,
  name: string,
  sql: SqlType,
  env: Environment,
): ColumnDefault | undefined {
  const type = typeOf(sql);
  const { constant } = compileExpression(assignedTo(given, type, CAST.assignment, `column "${name}"`), [], env);
  if (constant !== undefined && (typeof constant !== 'number' || Number.isFinite(constant))) {
    return {
      expression: literalFor(constant, type),
      bracketed: constant !== null && ['text', 'blob', 'json'].includes(sql.kind),
    };
  }
  const native = NATIVE_DEFAULTS.find(
    ([names, kinds]) => given.kind === 'call' && names.includes(given.name) && kinds.includes(type.kind),
  );
  return native && { expression: native[2], bracketed: false };
}

const PLAIN_CATEGORIES = ['N', 'S', 'B', 'D'];
const SAME_FUNCTIONS: Readonly<Record<string, string>> = {
  abs: 'abs',
  lower: 'lower',
  upper: 'upper',
  length: 'char_length',
  char_length: 'char_length',
  coalesce: 'coalesce',
  '||': 'concat',
  btrim: 'trim',
  round: 'round',
  nullif: 'nullif',
  replace: 'replace',
  md5: 'md5',
};

class NotPortable extends Error {}

function translated(node: Expression, typeNamed: (name: string) => PgType | undefined): Expression {
  const visit = (child: Expression): Expression => translated(child, typeNamed);
  const typeIn = (part: Expression): PgType | undefined => (part.kind === 'column' ? typeNamed(part.name) : undefined);
  const need = (condition: unknown): void => {
    if (!condition) throw new NotPortable();
  };
  /** MySQL reads a string beside these in its own way. */
  const compared = (subject: Expression, others: readonly Expression[]): void => {
    const odd = [subject, ...others].some((part) =>
      ['bool', 'timestamptz', 'bpchar'].includes(typeIn(part)?.kind ?? ''),
    );
    const dated = [subject, ...others].some((part) => typeIn(part)?.category === 'D');
    need(
      [subject, ...others].every(
        (part) => part.kind !== 'string' || (!odd && (!dated || /^\d{4}-\d\d-\d\d$/.test(part.value))),
      ),
    );
  };
  /** An enum compares by position here, and by its words there. */
  const equated = (part: Expression): Expression => (typeIn(part)?.kind === 'enum' ? part : visit(part));
  switch (node.kind) {
    case 'null':
    case 'boolean':
    case 'number':
    case 'string':
      return node;
    case 'column':
      need(PLAIN_CATEGORIES.includes(typeIn(node)?.category ?? ''));
      return { kind: 'column', name: node.name };
    case 'not':
      return { ...node, operand: visit(node.operand) };
    case 'is':
      return {
        ...node,
        operand: typeIn(node.operand) && typeIn(node.operand)?.kind !== 'record' ? node.operand : visit(node.operand),
      };
    case 'logical':
      return { ...node, operands: node.operands.map(visit) };
    case 'comparison': {
      compared(node.left, [node.right]);
      const side = node.operator === '=' || node.operator === '<>' ? equated : visit;
      return { ...node, left: side(node.left), right: side(node.right) };
    }
    case 'between':
      compared(node.operand, [node.low, node.high]);
      return { ...node, operand: visit(node.operand), low: visit(node.low), high: visit(node.high) };
    case 'in':
      compared(node.operand, node.list);
      return { ...node, operand: equated(node.operand), list: node.list.map(visit) };
    case 'like':
      return {
        ...node,
        operand: visit(node.operand),
        pattern: visit(node.pattern),
        escape: node.escape && visit(node.escape),
      };
    case 'case':
      return {
        kind: 'case',
        operand: node.operand && visit(node.operand),
        branches: node.branches.map(({ condition, result }) => ({
          condition: visit(condition),
          result: visit(result),
        })),
        otherwise: node.otherwise && visit(node.otherwise),
      };
    case 'call': {
      const { name } = node;
      const [first, second] = node.args;
      if (name === '->>' && typeIn(first)?.kind === 'jsonb' && second.kind === 'string') {
        const member = callOf('json_extract', first, textOf(`$.${JSON.stringify(second.value)}`));
        return {
          kind: 'case',
          branches: [
            {
              condition: {
                kind: 'comparison',
                operator: '<>',
                left: callOf('json_type', member),
                right: textOf('NULL'),
              },
              result: callOf('json_unquote', member),
            },
          ],
        };
      }
      const args = node.args.map(visit);
      need(node.args.every((arg) => name === 'coalesce' || !['D', 'B'].includes(typeIn(arg)?.category ?? '')));
      if (name === '-' && !second) return { kind: 'unary', operator: '-', operand: args[0] };
      // Only a division of whole numbers differs.
      const isExact =
        name === '/' &&
        node.args.some((arg) => typeIn(arg)?.kind === 'numeric' || (arg.kind === 'number' && arg.form === 'decimal'));
      if (name === '+' || name === '-' || name === '*' || name === '%' || isExact)
        return { kind: 'arithmetic', operator: name as '+', left: args[0], right: args[1] };
      need(Object.hasOwn(SAME_FUNCTIONS, name) && (name !== 'btrim' || !second));
      return callOf(SAME_FUNCTIONS[name], ...args);
    }
    default: {
      const form = formOf(node);
      const [operand] = node.kind === 'custom' ? node.operands : [];
      const keepsText =
        form?.is === 'cast' &&
        ['text', 'varchar'].includes(form.type.name) &&
        !form.type.modifiers &&
        !form.type.array &&
        (operand.kind === 'string' || typeIn(operand)?.category === 'S');
      need(
        keepsText ||
          form?.is === 'condition' ||
          (form?.is === 'cast' && form.type.name === 'numeric' && !form.type.modifiers && operand.kind === 'number'),
      );
      return visit(operand);
    }
  }
}

/** The expression in MySQL's dialect, or `undefined` unless it is sure to mean the same. */
export function portable(expression: Expression, columns: readonly ColumnSchema[]): Expression | undefined {
  const typeNamed = (name: string): PgType | undefined => {
    const column = columns.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
    // MySQL lets no stored expression read a counter.
    return column && !column.autoIncrement ? typeOf(column.type) : undefined;
  };
  try {
    return translated(expression, typeNamed);
  } catch (error) {
    if (error instanceof NotPortable) return undefined;
    throw error;
  }
}

export const userComment = (comment = ''): string => comment.replace(/ ?\[(postgres|tsql) .+\]$/, '');

/** What an index keeps of a long text, unless it is a unique column's. */
export const INDEXED_CHARACTERS = 255;

/** What an index holds for an expression that is in MySQL's dialect already. */
export function indexedForm(stored: Expression, isText: boolean): Expression {
  return isText
    ? {
        kind: 'cast',
        operand: callOf('left', stored, numberOf(INDEXED_CHARACTERS)),
        type: { name: 'char', length: INDEXED_CHARACTERS },
      }
    : stored;
}
