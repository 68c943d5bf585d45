import { isText } from '@rowhouse/values';
import { COERCIBILITY } from '../expressions/index.ts';
import { parseStoredExpression } from '../parser/index.ts';
import { indexedExpression } from '../source/index.ts';
import type { Scalar } from './bound.ts';
import type { Namespace, Scope } from './scope.ts';
import { isSameScalar } from './traverse.ts';

const known = new WeakMap<Namespace, readonly { readonly expression: Scalar; readonly column: Scalar }[]>();

/**
 * In the WHERE of a query on one table, the column that an index keeps for this expression, so that the planner can
 * search it. In a join the two may differ, since an outer join blanks the column but computes the expression.
 */
export function indexedColumnFor(scalar: Scalar, scope: Scope): Scalar | undefined {
  const { names } = scope;
  if (scope.clause !== 'where clause' || scalar.kind !== 'call' || names.tables.length !== 1) return undefined;
  // A stored expression is in MySQL's dialect.
  if (scope.binder.env.rules) return undefined;
  // A column would give up the force of an explicit COLLATE.
  if (isText(scalar.type) && scalar.coercibility === COERCIBILITY.explicit) return undefined;
  const indexed =
    known.get(names) ??
    names.fields.flatMap(({ schema, value: column }) => {
      const text = schema && indexedExpression(schema);
      if (!text) return [];
      const expression = scope.binder.expression(parseStoredExpression(text), {
        ...scope,
        clause: 'generated column function',
      });
      return [{ expression, column }];
    });
  known.set(names, indexed);
  return indexed.find(({ expression }) => isSameScalar(expression, scalar))?.column;
}
