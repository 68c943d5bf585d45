import type { SqlType } from '@rowhouse/values';
import { type Operand, type ResolvedAggregate, unifyTypes } from '../expressions/index.ts';
import type { Expression, OrderTerm, SelectItem } from '../parser/ast/index.ts';
import type { Scalar, SortKey } from './bound.ts';
import { unified } from './calls.ts';
import type { Field, Scope } from './scope.ts';

/** Where a dialect's meaning differs from MySQL's. An environment that has rules binds whole statements by them. */
export interface BindingRules {
  /** Asked about every expression first. `undefined` leaves it to the engine. */
  expression(node: Expression, scope: Scope): Scalar | undefined;

  /** Asked about every `*` first. */
  star(item: SelectItem & { readonly kind: 'star' }, scope: Scope): readonly Field[] | undefined;
  /** For the values that meet in one column, as in a UNION. */
  commonType(values: readonly Scalar[]): SqlType;
  convert(value: Scalar, type: SqlType): Scalar;
  /** What the engine sorts by, with NULL first, to give a term's order. */
  sortKeys(key: Scalar, term: OrderTerm): SortKey<Scalar>[];
}

/** A dialect's own aggregate, for its bound arguments. The planner takes `min` and `max` at their word. */
export type AggregateResolver = (args: readonly Scalar[]) => {
  readonly name: string;
  readonly args: readonly Scalar[];
  readonly resolved: ResolvedAggregate;
  /** What DISTINCT compares, if not the arguments, among which it skips NULLs. */
  readonly distinct?: readonly Scalar[];
};

export function commonOperand(values: readonly Scalar[], { binder }: Scope, operation?: string): Operand {
  const { rules } = binder.env;
  if (!rules) return unifyTypes(values, operation);
  return { type: rules.commonType(values), nullable: values.some((value) => value.nullable) };
}

export function asCommon(value: Scalar, type: SqlType, { binder: { env } }: Scope): Scalar {
  return env.rules ? env.rules.convert(value, type) : unified(value, type, env);
}

export function sortKeysFor(key: Scalar, term: OrderTerm, { binder }: Scope): SortKey<Scalar>[] {
  return binder.env.rules?.sortKeys(key, term) ?? [{ key, descending: term.descending }];
}
