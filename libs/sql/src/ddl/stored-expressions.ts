import { LOB_BYTES, MAX_DECIMAL_PRECISION, type SqlType } from '@rowhouse/values';
import { environmentOf } from '../engine/environment.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { compileExpression } from '../executor/index.ts';
import type { Expression as CompiledExpression } from '../expressions/index.ts';
import { descendantsOf, type Expression, parseExpression, parseStoredExpression } from '../parser/index.ts';
import { bytesPerCharacter } from '../parser/resolve-type.ts';
import type { ColumnSchema } from '../source/index.ts';

export type ExpressionUse = 'check' | 'generated' | 'default' | 'index';

const REFUSALS = {
  check: { subject: 'An expression of a check constraint', query: 3815, call: 3814, variable: 3816 },
  generated: { subject: 'Expression of generated column', query: 3102, call: 3763, variable: 3772 },
  default: { subject: 'Default value expression of column', query: 3769, call: 3770, variable: 3772 },
  index: { subject: 'Expression of functional index', query: 3758, call: 3758, variable: 3758 },
} as const;

/** A stored expression sees only its row. Checks and generated columns must also give the same result each time. */
export function checkStorable(
  expression: Expression,
  use: ExpressionUse,
  owner: string,
  context: StatementContext,
): void {
  const refusal = REFUSALS[use];
  const refuse = (code: number, problem: string): SqlError =>
    new SqlError(code, `${refusal.subject} '${owner}' ${problem}.`);
  for (const node of descendantsOf(expression)) {
    if ('query' in node || node.kind === 'parameter' || node.kind === 'insertedValue' || node.kind === 'default') {
      throw refuse(refusal.query, 'contains a disallowed function or subquery');
    }
    if (node.kind === 'userVariable' || node.kind === 'systemVariable' || node.kind === 'assign') {
      throw refuse(refusal.variable, 'cannot refer to a user or system variable');
    }
    if (node.kind !== 'call') continue;
    if (node.over || node.orderBy || node.distinct) throw new SqlError(1111, 'Invalid use of group function');
    const builtIn = context.functions.get(node.name);
    const stored =
      node.database !== undefined ||
      (!builtIn && context.database !== undefined && context.catalog.findObject('function', node));
    const readsClock = node.name !== 'unix_timestamp' || node.args.length === 0;
    const varies = (builtIn?.volatility ?? 'pure') !== 'pure' && readsClock;
    if (stored || (varies && use !== 'default'))
      throw refuse(refusal.call, `contains a disallowed function: ${node.name}`);
  }
}

/** In lower case, each once. */
export function columnsUsedBy(expression: Expression | string): string[] {
  const root = typeof expression === 'string' ? parseExpression(expression) : expression;
  return [...new Set(descendantsOf(root).flatMap((node) => (node.kind === 'column' ? [node.name.toLowerCase()] : [])))];
}

export function compileStored(
  text: string,
  columns: readonly ColumnSchema[],
  context: StatementContext,
): CompiledExpression {
  return compileExpression(
    parseStoredExpression(text),
    columns.map((schema) => ({ schema })),
    environmentOf(context),
  );
}

/** The type of a column that holds an expression's values. */
export function storableType(type: SqlType): SqlType {
  switch (type.kind) {
    case 'null':
      return { kind: 'varbinary', length: 0 };
    case 'decimal':
      return { ...type, precision: Math.min(Math.max(type.precision, type.scale), MAX_DECIMAL_PRECISION) };
    case 'varchar':
      return type.length * bytesPerCharacter(type.collation) > LOB_BYTES.normal
        ? { kind: 'text', size: 'long', collation: type.collation }
        : type;
    case 'varbinary':
      return type.length > LOB_BYTES.normal ? { kind: 'blob', size: 'long' } : type;
    default:
      return type;
  }
}
