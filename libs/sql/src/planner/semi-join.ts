import type { Column, Plan, Scalar } from '../binder/bound.ts';
import { isCall, isVolatile, outerColumnsOf, providedBy, substitute } from '../binder/traverse.ts';
import { readsAny, splitCondition } from './conditions.ts';

export interface SemiJoin {
  readonly type: 'semi' | 'anti';
  readonly plan: Plan;
  readonly on: readonly Scalar[];
}

/** Takes off what does not change whether a matching row exists, and lifts the filters into the conditions. */
function peel(plan: Plan, on: readonly Scalar[]): { plan: Plan; on: readonly Scalar[] } {
  switch (plan.kind) {
    case 'sort':
      return peel(plan.input, on);
    case 'filter':
      return peel(plan.input, [...on, ...splitCondition(plan.condition)]);
    case 'group':
      return plan.keys.length > 0 && plan.aggregates.length === 0 && !plan.rollupLevel
        ? peel(plan.input, on)
        : { plan, on };
    case 'limit':
      return on.length === 0 && !plan.offset && Number(plan.count.constant) > 0 ? peel(plan.input, on) : { plan, on };
    case 'compute': {
      const values = new Map(plan.items.map(({ column, value }) => [column, value]));
      const lowered = on.map((condition) => substitute(condition, values));
      return lowered.every((condition) => condition !== undefined) ? peel(plan.input, lowered) : { plan, on };
    }
    default:
      return { plan, on };
  }
}

/** `[NOT] EXISTS` or `[NOT] IN` as a join to the tables that provide `joined`, if an equality links them. */
export function asSemiJoin(condition: Scalar, joined: () => ReadonlySet<Column>): SemiJoin | undefined {
  const negated = isCall(condition, 'not');
  const subquery = negated ? condition.args[0] : condition;
  if (subquery.kind !== 'subquery' || subquery.form === 'scalar' || isVolatile(subquery)) return undefined;
  // NOT IN is not true where a comparison is unknown, but an anti join would keep the row.
  if (negated && subquery.value.nullable) return undefined;
  const { plan, on } = peel(subquery.plan, splitCondition(subquery.value));
  const [outer, inner] = [joined(), providedBy(plan)];
  if (!outerColumnsOf(plan).isDisjointFrom(outer) || !inner.isDisjointFrom(outer)) return undefined;
  const isLinked = on.some((link) => isCall(link, '=') && readsAny(link, inner) && readsAny(link, outer));
  return isLinked ? { type: negated ? 'anti' : 'semi', plan, on } : undefined;
}
