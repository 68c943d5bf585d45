import { formatValue, hasDate, isBinary, isText, type SqlType, type Value } from '@rowhouse/values';
import { environmentOf } from '../engine/environment.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { compileExpression } from '../executor/index.ts';
import { storeConverter } from '../expressions/index.ts';
import type { ColumnDefault, ColumnDefinition, Expression } from '../parser/index.ts';
import { EMPTY_BYTES } from '../parser/parse.ts';
import { printBytes, printExpression, quoteString } from '../parser/print.ts';
import { resolveType } from '../parser/resolve-type.ts';
import { type ColumnSchema, commentWithDeclaredType, typeWithDeclared } from '../source/index.ts';
import { checkName } from './names.ts';
import { checkStorable } from './stored-expressions.ts';

const NAMES_OF_NOW = new Set(['now', 'current_timestamp', 'localtime', 'localtimestamp']);
const LITERALS = new Set(['null', 'boolean', 'number', 'string', 'bytes', 'temporal']);
const LONGEST_COMMENT = 1024;

export function invalidDefault(column: string): SqlError {
  return new SqlError(1067, `Invalid default value for '${column}'`);
}

export function defineColumn(
  definition: ColumnDefinition,
  tableCollation: string,
  context: StatementContext,
): ColumnSchema {
  const { name, autoIncrement, generated } = definition;
  checkName('column', name);
  const written = resolveType(definition.type, tableCollation, name);
  const comment = commentWithDeclaredType(definition.comment, written);
  const type = typeWithDeclared(written, comment);
  if (autoIncrement && type.kind !== 'integer')
    throw new SqlError(1063, `Incorrect column specifier for column '${name}'`);
  if (comment && comment.length > LONGEST_COMMENT) {
    throw new SqlError(1629, `Comment for field '${name}' is too long (max = ${LONGEST_COMMENT})`);
  }
  const { unsigned, scale } = definition.type;
  if (type.kind !== 'integer' && unsigned)
    context.warn(1681, `UNSIGNED is kept only for integers: column '${name}' also takes negative numbers`);
  if (type.kind !== 'decimal' && scale !== undefined)
    context.warn(1681, `Digits are not kept for floating point types: column '${name}' is not rounded`);
  if (generated) {
    const clash = definition.default
      ? 'DEFAULT'
      : definition.onUpdate
        ? 'ON UPDATE'
        : autoIncrement && 'AUTO_INCREMENT';
    if (clash) throw new SqlError(1221, `Incorrect usage of ${clash} and generated column`);
    checkStorable(generated.expression, 'generated', name, context);
  }
  const column: ColumnSchema = {
    name,
    type,
    nullable: !autoIncrement && (definition.nullable ?? true),
    ...(autoIncrement && { autoIncrement }),
    ...(generated && {
      generated: { expression: `(${printExpression(generated.expression)})`, stored: generated.stored },
    }),
    ...(definition.onUpdate && { onUpdate: onUpdateText(definition.onUpdate, name, type) }),
    ...(comment && { comment }),
    ...(definition.invisible && { hidden: true }),
  };
  return withDefault(column, definition.default, context);
}

export function withDefault(
  column: ColumnSchema,
  given: ColumnDefault | undefined,
  context: StatementContext,
): ColumnSchema {
  const { default: _, ...bare } = column;
  if (!given || (column.autoIncrement && given.expression.kind === 'null')) return bare;
  if (column.autoIncrement || column.generated) throw invalidDefault(column.name);
  return { ...bare, default: defaultText(column, given, context) };
}

const isNow = (expression: Expression): boolean => expression.kind === 'call' && NAMES_OF_NOW.has(expression.name);

/** CURRENT_TIMESTAMP as it is stored, if the expression is that and has the column's precision. */
function currentTimestampText(expression: Expression, type: SqlType): string | undefined {
  if (expression.kind !== 'call' || !isNow(expression) || (type.kind !== 'datetime' && type.kind !== 'timestamp'))
    return undefined;
  if (Number(expression.args.map(printExpression).join()) !== type.precision) return undefined;
  return type.precision === 0 ? 'CURRENT_TIMESTAMP' : `CURRENT_TIMESTAMP(${type.precision})`;
}

function onUpdateText(expression: Expression, name: string, type: SqlType): string {
  const text = currentTimestampText(expression, type);
  if (!text) throw new SqlError(1294, `Invalid ON UPDATE clause for '${name}' column`);
  return text;
}

function defaultText(
  column: ColumnSchema,
  { expression, bracketed }: ColumnDefault,
  context: StatementContext,
): string {
  const now = currentTimestampText(expression, column.type);
  if (now) return now;
  if (!bracketed && isNow(expression)) throw invalidDefault(column.name);
  if (bracketed || !LITERALS.has(expression.kind === 'unary' ? expression.operand.kind : expression.kind)) {
    checkStorable(expression, 'default', column.name, context);
    return `(${printExpression(expression)})`;
  }
  const value = literalValue(column, expression, context);
  const { type } = column;
  if (value === null) return 'NULL';
  if (isBinary(type)) return (value as Uint8Array).length === 0 ? EMPTY_BYTES : printBytes(value as Uint8Array);
  if (type.kind === 'double' || type.kind === 'float') return floatText(Number(formatValue(value, type)));
  const temporal = hasDate(type) || type.kind === 'time';
  // Dolt keeps a date as it was written, and converts all else to the column's type.
  if (temporal && expression.kind === 'string') return quoteString(expression.value);
  const text = formatValue(value, type);
  return temporal || isText(type) || 'members' in type || type.kind === 'json' ? quoteString(text) : text;
}

/** As Dolt writes it: with a signed exponent of two digits or more, for the very small and the very large. */
function floatText(value: number): string {
  const plain = value === 0 || (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e21);
  return plain ? String(value) : value.toExponential().replace(/(?<=e[-+])\d$/, '0$&');
}

function literalValue(column: ColumnSchema, literal: Expression, context: StatementContext): Value {
  const { strict } = context;
  // A default that does not fit is an error in every mode.
  context.strict = true;
  try {
    const compiled = compileExpression(literal, [], environmentOf(context));
    const value = storeConverter(compiled, column, context)(compiled.evaluate([]));
    if (value !== null || column.nullable) return value;
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
  } finally {
    context.strict = strict;
  }
  throw invalidDefault(column.name);
}
