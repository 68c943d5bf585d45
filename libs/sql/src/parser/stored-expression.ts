import type { Expression } from './ast/index.ts';
import { descendantsOf } from './children.ts';
import { parseExpression } from './parse.ts';

/** An expression of a table's schema, over that table's own row. */
export function parseStoredExpression(text: string): Expression {
  const expression = parseExpression(text);
  // Dolt may store a column with its table's name, which a later rename leaves stale.
  for (const node of descendantsOf(expression)) {
    if (node.kind === 'column') Object.assign(node, { table: undefined, database: undefined });
  }
  return expression;
}
