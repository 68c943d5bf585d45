import type { Column, Scalar } from '../binder/bound.ts';
import { inComparisonType } from '../binder/calls.ts';
import type { QueryEnvironment } from '../binder/environment.ts';
import { and, or } from '../binder/logic.ts';
import { conjunctsOf, isCall, isSameScalar, isVolatile, readsColumn } from '../binder/traverse.ts';
import type { JoinKey } from './physical.ts';

/** The items that pass the test, and the rest. */
export function partition<Item>(items: readonly Item[], test: (item: Item) => boolean): [Item[], Item[]] {
  const parts: [Item[], Item[]] = [[], []];
  for (const item of items) parts[test(item) ? 0 : 1].push(item);
  return parts;
}

/** `(a AND b) OR (a AND c)` becomes `a` and `b OR c`, so that `a` can join tables or search an index. */
function factored(condition: Scalar): readonly Scalar[] {
  if (!isCall(condition, 'or')) return [condition];
  const branches = condition.args.map(conjunctsOf);
  const isIn = (list: readonly Scalar[], scalar: Scalar) => list.some((other) => isSameScalar(scalar, other));
  const common = branches[0].filter((conjunct) => branches.every((branch) => isIn(branch, conjunct)));
  if (common.length === 0) return [condition];
  return [...common, or(branches.map((branch) => and(branch.filter((conjunct) => !isIn(common, conjunct)))))];
}

/** Conditions that all must hold, without those that always do. */
export function splitCondition(condition: Scalar | undefined): Scalar[] {
  return conjunctsOf(condition)
    .flatMap(factored)
    .filter((conjunct) => conjunct.kind !== 'constant' || !conjunct.constant);
}

export function isNeverTrue(condition: Scalar): boolean {
  return condition.kind === 'constant' && !condition.constant;
}

export function readsOnly(scalar: Scalar, columns: ReadonlySet<Column>): boolean {
  return !readsColumn(scalar, (column) => !columns.has(column));
}

export function readsAny(scalar: Scalar, columns: ReadonlySet<Column>): boolean {
  return readsColumn(scalar, (column) => columns.has(column));
}

const NULL_FOR_ANY_NULL = new Set('= <> < <= > >= + - * / div % negate like regexp not truth'.split(' '));

function isNullWithout(scalar: Scalar, columns: ReadonlySet<Column>): boolean {
  if (scalar.kind === 'column') return columns.has(scalar);
  if (scalar.kind !== 'call') return false;
  if (scalar.name === 'in' || scalar.name === 'between') return isNullWithout(scalar.args[0], columns);
  return NULL_FOR_ANY_NULL.has(scalar.name) && scalar.args.slice(0, 2).some((arg) => isNullWithout(arg, columns));
}

/** Whether the condition fails when all these columns are NULL, as in a row that an outer join padded. */
export function rejectsNulls(condition: Scalar, columns: ReadonlySet<Column>): boolean {
  if (isCall(condition, 'and')) return condition.args.some((arg) => rejectsNulls(arg, columns));
  if (isCall(condition, 'or')) return condition.args.every((arg) => rejectsNulls(arg, columns));
  return isNullWithout(isCall(condition, 'is not null') ? condition.args[0] : condition, columns);
}

/** The condition as a key, if it equates something of the `inner` columns alone with something of none of them. */
function joinKeyOf(condition: Scalar, inner: ReadonlySet<Column>, env: QueryEnvironment): JoinKey | undefined {
  if (condition.kind !== 'call' || (condition.name !== '=' && condition.name !== '<=>') || isVolatile(condition))
    return undefined;
  const [a, b] = readsAny(condition.args[0], inner) ? condition.args : condition.args.toReversed();
  if (!readsAny(a, inner) || !readsOnly(a, inner) || readsAny(b, inner) || b.numericBytes) return undefined;
  // Equal JSON numbers may differ in text, and so in hash.
  if (a.type.kind === 'json' || b.type.kind === 'json') return undefined;
  const [innerKey, outer] = inComparisonType(a, b, env);
  return { inner: innerKey, outer, matchesNull: condition.name === '<=>' };
}

export function splitJoinKeys(
  conditions: readonly Scalar[],
  inner: ReadonlySet<Column>,
  env: QueryEnvironment,
): { keys: JoinKey[]; rest: Scalar[] } {
  const keys = conditions.map((condition) => joinKeyOf(condition, inner, env));
  return { keys: keys.filter((key) => key !== undefined), rest: conditions.filter((_, at) => !keys[at]) };
}
