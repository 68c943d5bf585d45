// Reads conditions as tests of one index column.
import { collationOf, isText } from '@rowhouse/values';
import type { Call, Column, Scalar } from '../binder/bound.ts';
import { isVolatile } from '../binder/traverse.ts';
import { type EvaluationContext, indexProbe } from '../expressions/index.ts';
import { readsAny } from './conditions.ts';
import type { KeyTest } from './physical.ts';

/** Lets through every value that the condition does; if `exact`, no other, and the condition need not be checked again. */
export interface DerivedTest {
  readonly test: KeyTest;
  readonly exact: boolean;
}

export interface KeyColumn {
  readonly column: Column;
  /** All of the scanned table's. */
  readonly scanned: ReadonlySet<Column>;
  readonly context: EvaluationContext;
}

type Operator = (KeyTest & { kind: 'compare' })['operator'] | '<>';

const MIRRORED: Readonly<Record<Operator, Operator>> = {
  '=': '=',
  '<=>': '<=>',
  '<>': '<>',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};
const NEGATED: Readonly<Partial<Record<Operator, Operator>>> = {
  '=': '<>',
  '<>': '=',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
};
/** Beyond this, NOT IN leaves so many ranges that a scan is better. */
const MAX_EXCLUDED_VALUES = 50;

export function combineTests(
  kind: 'all' | 'any',
  parts: readonly (DerivedTest | undefined)[],
): DerivedTest | undefined {
  const known = parts.filter((part) => part !== undefined);
  if (known.length === 0 || (kind === 'any' && known.length < parts.length)) return undefined;
  const test: KeyTest = known.length === 1 ? known[0].test : { kind, tests: known.map((part) => part.test) };
  return { test, exact: known.length === parts.length && known.every((part) => part.exact) };
}

function isKnownBeforeScan(value: Scalar, { scanned }: KeyColumn): boolean {
  return value.kind === 'constant' || !(readsAny(value, scanned) || isVolatile(value));
}

function comparison(written: Operator, value: Scalar, negated: boolean, key: KeyColumn): DerivedTest | undefined {
  const operator = negated ? NEGATED[written] : written;
  if (!operator || !isKnownBeforeScan(value, key)) return undefined;
  if (operator === '<>')
    return combineTests('any', [comparison('<', value, false, key), comparison('>', value, false, key)]);
  const probe = indexProbe(key.column.type, value, key.context, operator === '=' || operator === '<=>');
  return probe && { test: { kind: 'compare', operator, value, probe }, exact: true };
}

function likePrefix({ args }: Call, key: KeyColumn): DerivedTest | undefined {
  const { type } = key.column;
  const pattern = args[1];
  if (args.length > 2 || !isText(type) || !isText(pattern.type) || !isKnownBeforeScan(pattern, key)) return undefined;
  if (!collationOf(type.collation).ordered || !indexProbe(type, pattern, key.context)) return undefined;
  const first = pattern.kind === 'call' && pattern.name === 'concat' ? pattern.args[0] : pattern;
  if (typeof first.constant === 'string' && /^[%_\\]/.test(first.constant)) return undefined;
  return { test: { kind: 'prefix', pattern }, exact: false };
}

export function deriveTest(condition: Scalar, key: KeyColumn, negated = false): DerivedTest | undefined {
  if (condition.kind !== 'call') return undefined;
  const { name, args } = condition;
  const [all, any] = negated ? (['any', 'all'] as const) : (['all', 'any'] as const);
  if (name === 'not') return deriveTest(args[0], key, !negated);
  if (name === 'and' || name === 'or') {
    return combineTests(
      name === 'and' ? all : any,
      args.map((arg) => deriveTest(arg, key, negated)),
    );
  }
  if (Object.hasOwn(MIRRORED, name)) {
    if (args[0] === key.column) return comparison(name as Operator, args[1], negated, key);
    return args[1] === key.column ? comparison(MIRRORED[name as Operator], args[0], negated, key) : undefined;
  }
  if (args[0] !== key.column) return undefined;
  switch (name) {
    case 'is null':
    case 'is not null':
      return { test: { kind: (name === 'is null') === negated ? 'notNull' : 'null' }, exact: true };
    case 'between': {
      const bounds = [comparison('>=', args[1], negated, key), comparison('<=', args[2], negated, key)];
      // All three are compared in one type, so a bound that the index cannot serve may change how the other compares.
      const isMixed = bounds.includes(undefined) && args.some((arg) => arg.type.kind !== args[0].type.kind);
      return isMixed ? undefined : combineTests(all, bounds);
    }
    case 'in':
      if (negated && args.length > MAX_EXCLUDED_VALUES) return undefined;
      return combineTests(
        any,
        args.slice(1).map((value) => comparison('=', value, negated, key)),
      );
    case 'like':
      return negated ? undefined : likePrefix(condition, key);
    default:
      return undefined;
  }
}

/** At most how many values the test lets through: infinitely many for a range. */
export function countPoints(test: KeyTest): number {
  switch (test.kind) {
    case 'compare':
      return test.operator === '=' || test.operator === '<=>' ? 1 : Infinity;
    case 'null':
      return 1;
    case 'any':
      return test.tests.reduce((sum, part) => sum + countPoints(part), 0);
    case 'all':
      return test.tests.reduce((least, part) => Math.min(least, countPoints(part)), Infinity);
    default:
      return Infinity;
  }
}

export function scalarsOfTest(test: KeyTest): Scalar[] {
  if ('tests' in test) return test.tests.flatMap(scalarsOfTest);
  if (test.kind === 'compare') return [test.value];
  return test.kind === 'prefix' ? [test.pattern] : [];
}
