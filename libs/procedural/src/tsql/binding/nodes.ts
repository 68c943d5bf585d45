// The nodes that T-SQL's expressions become. Each binds itself, by its operands' types.

import type { CustomExpression, Expression, StatementContext } from '@rowhouse/sql';
import { applyResolved, constant, outside, type Scalar, type Scope } from '@rowhouse/sql/binding';
import { COERCIBILITY } from '@rowhouse/sql/extension';
import { formatValue, isText, type Value } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';
import { collationAmong } from '../functions/define.ts';
import type { Variable } from '../runtime/program.ts';
import { sessionOf, type TsqlSession } from '../runtime/session.ts';
import { type ConversionOptions, type Converter, converter, unchanged } from '../types/convert.ts';
import { cultureNamed, parseMomentIn, parseNumberIn } from '../types/cultures.ts';
import { type DataType, dataType, INTEGER, isNumeric, LONG_TEXT, printType, typeOf } from '../types/data-type.ts';
import { momentValue } from '../types/moment.ts';

export const NULL: Expression = { kind: 'null' };

/** Among a node's operands, it tells the machine that the node reads tables, and so needs a transaction. */
export const READS_DATA: Expression = { kind: 'exists', query: { kind: 'values', rows: [] } };

export const contextOf = (scope: Scope): StatementContext => scope.binder.env.context as StatementContext;
export const sessionAt = (scope: Scope): TsqlSession => sessionOf(contextOf(scope));

export function custom(
  name: string,
  operands: readonly Expression[],
  bind: (bound: Scalar[], scope: Scope) => Scalar,
): CustomExpression {
  const real = operands.filter((operand) => operand !== READS_DATA);
  return {
    kind: 'custom',
    name,
    operands,
    bind: (scope) =>
      bind(
        real.map((operand) => scope.binder.expression(operand, scope)),
        scope,
      ),
  };
}

export const builtIn = (name: string, ...args: Expression[]): Expression => ({
  kind: 'call',
  name: `tsql$${name}`,
  args,
});

export interface LiteralNode extends CustomExpression {
  readonly value: Value;
  readonly type: DataType;
}

export function literal(value: Value, type: DataType): LiteralNode {
  return { ...custom('literal', [], () => constant(value, type.sql)), value, type };
}

export const isLiteral = (node: Expression): node is LiteralNode => node.kind === 'custom' && node.name === 'literal';

/** `name` must tell the operation from every other. */
export function applied(
  name: string,
  args: readonly Scalar[],
  type: DataType,
  apply: (...values: Value[]) => Value,
  scope: Scope,
): Scalar {
  const { collation, coercibility } = collationAmong(args);
  const sql = type.family === 'text' && isText(type.sql) ? { ...type.sql, collation } : type.sql;
  const build: Extract<Scalar, { kind: 'call' }>['build'] = (evaluators) => {
    const [only] = evaluators;
    return evaluators.length === 1
      ? (row) => apply(only(row))
      : (row) => apply(...evaluators.map((evaluate) => evaluate(row)));
  };
  return applyResolved(
    name,
    { type: sql, nullable: true, coercibility, volatility: 'pure', build },
    args,
    scope.binder.env,
  );
}

/** An implicit conversion. */
export function convertedTo(value: Scalar, type: DataType, scope: Scope): Scalar {
  const convert = converter(typeOf(value.type), type, sessionAt(scope).options);
  return convert === unchanged ? value : applied(`as ${printType(type)}`, [value], type, convert, scope);
}

const orNull =
  (convert: (...values: Value[]) => Value) =>
  (...values: Value[]): Value => {
    try {
      return convert(...values);
    } catch (error) {
      if (error instanceof TsqlError) return null;
      throw error;
    }
  };

export interface CastNode extends CustomExpression {
  readonly type: DataType;
}

export function cast(operand: Expression, type: DataType, tries: boolean, style?: Expression): CastNode {
  const node = custom(
    tries ? 'try_cast' : 'cast',
    style ? [operand, style] : [operand],
    ([value, styleValue], scope) => {
      const options: ConversionOptions = { dateOrder: sessionAt(scope).options.dateOrder, explicit: true };
      const inStyle = (number?: Value): Converter =>
        converter(typeOf(value.type), type, { ...options, style: number as number });
      const byStyle = new Map([[undefined as Value | undefined, inStyle()]]);
      const convert = (given: Value, number?: Value): Value => {
        if (number === null) return null;
        if (!byStyle.has(number)) byStyle.set(number, inStyle(number));
        return (byStyle.get(number) as Converter)(given);
      };
      const args = styleValue ? [value, convertedTo(styleValue, INTEGER, scope)] : [value];
      const result = applied(
        `${node.name} as ${printType(type)}`,
        args,
        type,
        tries ? orNull(convert) : convert,
        scope,
      );
      return tries || styleValue ? result : { ...result, nullable: value.nullable };
    },
  );
  return { ...node, type };
}

export function parse(operand: Expression, type: DataType, tries: boolean, culture: Expression = NULL): Expression {
  if (!isNumeric(type) && type.family !== 'moment')
    throw new TsqlError(10761, `Invalid data type ${type.name} in function PARSE.`);
  const fromExact = isNumeric(type) ? converter(dataType('decimal', 400, 100), type) : unchanged;
  const read = (text: Value, name: Value): Value => {
    if (text === null) return null;
    const known = cultureNamed((name as string | null) ?? undefined);
    const moment = type.family === 'moment' ? parseMomentIn(text as string, known) : undefined;
    const number = type.family === 'moment' ? undefined : parseNumberIn(text as string, known);
    const isWhole = type.family !== 'integer' || number?.normalize().scale === 0;
    const value = moment ? momentValue(moment, type) : isWhole && number ? orNull(fromExact)(number) : null;
    if (tries || (value !== null && value !== undefined)) return value ?? null;
    throw new TsqlError(
      9819,
      `Error converting string value '${formatValue(text, LONG_TEXT.sql).slice(0, 200)}' into data type ${type.name} using culture '${name ?? ''}'.`,
    );
  };
  const name = tries ? 'try_parse' : 'parse';
  return custom(name, [operand, culture], (args, scope) =>
    applied(
      `${name} as ${printType(type)}`,
      args.map((arg) => convertedTo(arg, LONG_TEXT, scope)),
      type,
      read,
      scope,
    ),
  );
}

/** A value from outside the query, which holds still while a statement runs. */
export function heldValue(name: string, type: DataType, read: () => Value, isVolatile = false): Scalar {
  return outside(
    name,
    { type: type.sql, nullable: true, coercibility: COERCIBILITY.literal, evaluate: read },
    isVolatile ? 'volatile' : 'statement',
  );
}

export interface VariableNode extends CustomExpression {
  readonly variable: Variable;
}

export function variableNode(variable: Variable): VariableNode {
  const node = custom('variable', [], (_, scope) => {
    const session = sessionAt(scope);
    const cell = session.current.cells[variable.slot];
    return session.substitute?.(variable) ?? heldValue(variable.name.toLowerCase(), variable.type, () => cell.value);
  });
  return { ...node, variable };
}

export const isVariable = (node: Expression): node is VariableNode =>
  node.kind === 'custom' && node.name === 'variable';

export function substituting<Result>(
  session: TsqlSession,
  substitute: TsqlSession['substitute'],
  bind: () => Result,
): Result {
  const outer = session.substitute;
  session.substitute = substitute;
  try {
    return bind();
  } finally {
    session.substitute = outer;
  }
}
