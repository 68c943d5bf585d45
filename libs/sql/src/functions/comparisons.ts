import {
  BIGINT,
  collationOf,
  comparatorFor,
  type HashKey,
  hashKeyFor,
  isText,
  type Row,
  type SqlType,
  TRUTH,
  type Value,
} from '@rowhouse/values';
import { comparesNatively, comparisonType } from '../expressions/comparison.ts';
import type { EvaluationContext } from '../expressions/context.ts';
import { evaluatorAs, readerFor, truthTest } from '../expressions/convert.ts';
import type { Evaluator, Expression, ScalarFunction } from '../expressions/expression.ts';
import { isTemporal } from '../expressions/numbers.ts';
import { ANY_NUMBER, define, type FunctionTable } from './define.ts';

type Operator = '=' | '<>' | '<' | '<=' | '>' | '>=';

/** A closure for each kind of test, so that the JIT sees plain comparisons. */
function nativeComparison(operator: Operator, left: Evaluator, right: Evaluator): Evaluator {
  switch (operator) {
    case '=':
    case '<>': {
      const [same, different] = operator === '=' ? [1, 0] : [0, 1];
      return (row) => {
        const a = left(row);
        const b = a === null ? null : right(row);
        return b === null ? null : a === b ? same : different;
      };
    }
    case '<':
    case '>=': {
      const [less, other] = operator === '<' ? [1, 0] : [0, 1];
      return (row) => {
        const a = left(row);
        const b = a === null ? null : right(row);
        return b === null ? null : (a as number) < (b as number) ? less : other;
      };
    }
    default: {
      const [greater, other] = operator === '>' ? [1, 0] : [0, 1];
      return (row) => {
        const a = left(row);
        const b = a === null ? null : right(row);
        return b === null ? null : (a as number) > (b as number) ? greater : other;
      };
    }
  }
}

/** Each operator's result when the left side is less, equal and greater. */
const OUTCOMES: Readonly<Record<Operator, readonly [number, number, number]>> = {
  '=': [0, 1, 0],
  '<>': [1, 0, 1],
  '<': [1, 0, 0],
  '<=': [1, 1, 0],
  '>': [0, 0, 1],
  '>=': [0, 1, 1],
};

function anyNullable(args: readonly Expression[]): boolean {
  return args.some((arg) => arg.nullable);
}

function comparison(operator: Operator): ScalarFunction {
  const [less, equal, greater] = OUTCOMES[operator];
  return {
    arity: [2, 2],
    compile(args, context) {
      const type = comparisonType(args[0], args[1], operator);
      const [left, right] = args.map((arg) => evaluatorAs(arg, type, context));
      const nullable = anyNullable(args);
      if (comparesNatively(type) || (less === greater && isText(type) && collationOf(type.collation).binary)) {
        return { type: TRUTH, nullable, evaluate: nativeComparison(operator, left, right) };
      }
      const compare = comparatorFor(type);
      const evaluate: Evaluator = (row) => {
        const a = left(row);
        const b = a === null ? null : right(row);
        if (b === null) return null;
        const order = compare(a, b);
        return order < 0 ? less : order > 0 ? greater : equal;
      };
      return { type: TRUTH, nullable, evaluate };
    },
  };
}

const nullSafeEquality: ScalarFunction = {
  arity: [2, 2],
  compile(args, context) {
    const type = comparisonType(args[0], args[1], '<=>');
    const [left, right] = args.map((arg) => evaluatorAs(arg, type, context));
    const compare = comparatorFor(type);
    return { type: TRUTH, nullable: false, evaluate: (row) => (compare(left(row), right(row)) === 0 ? 1 : 0) };
  },
};

/** Orders an evaluated subject against another expression; `null` if that is unknown. */
export type Ordering = (subject: NonNullable<Value>, row: Row) => number | null;

/** For operators that evaluate their subject once, and compare it with several expressions. */
export function orderingAgainst(
  subject: Expression,
  other: Expression,
  type: SqlType,
  context: EvaluationContext,
): Ordering {
  const read = readerFor(subject, type, context);
  const evaluate = evaluatorAs(other, type, context);
  const compare = comparatorFor(type);
  return (value, row) => {
    const b = evaluate(row);
    return b === null ? null : compare(read(value), b);
  };
}

/** MySQL compares all three in one way: one number among strings makes them all numbers. */
function boundTypes([subject, ...bounds]: readonly Expression[]): SqlType[] {
  const types = bounds.map((bound) => comparisonType(subject, bound, 'between'));
  if (bounds.some(({ type }) => type.kind === 'null') || types[0].kind === types[1].kind) return types;
  const common = types.find(isTemporal) ?? types.find(({ kind }) => kind === 'double');
  return common && !types.some(({ kind }) => kind === 'decimal' || kind === 'integer') ? [common, common] : types;
}

const between: ScalarFunction = {
  arity: [3, 3],
  compile(args, context) {
    const [subject] = args;
    const types = boundTypes(args);
    const [againstLow, againstHigh] = types.map((type, index) =>
      orderingAgainst(subject, args[index + 1], type, context),
    );
    const evaluate: Evaluator = (row) => {
      const value = subject.evaluate(row);
      if (value === null) return null;
      const low = againstLow(value, row);
      if (low !== null && low < 0) return 0;
      const high = againstHigh(value, row);
      if (high !== null && high > 0) return 0;
      return low === null || high === null ? null : 1;
    };
    return { type: TRUTH, nullable: anyNullable(args), evaluate };
  },
};

/** Tests the subject against constants that are all compared in one type: 0 if it is among them. */
function lookupAmong(
  subject: Expression,
  items: readonly Expression[],
  type: SqlType,
  context: EvaluationContext,
): Ordering {
  const read = readerFor(subject, type, context);
  const keyOf = hashKeyFor(type);
  let keys: Set<HashKey> | undefined;
  return (value, row) => {
    keys ??= new Set(items.map((item) => keyOf(evaluatorAs(item, type, context)(row))));
    return keys.has(keyOf(read(value))) ? 0 : keys.has(null) ? null : 1;
  };
}

const membership: ScalarFunction = {
  arity: [2, ANY_NUMBER],
  compile(args, context) {
    const [subject, ...items] = args;
    const tests: Ordering[] = [];
    const constants = new Map<string, { type: SqlType; items: Expression[] }>();
    for (const item of items) {
      const type = comparisonType(subject, item, ' IN ');
      if (item.constant === undefined || item.type.kind === 'time' || item.type.kind === 'timestamp') {
        tests.push(orderingAgainst(subject, item, type, context));
        continue;
      }
      const name = isText(type) ? type.collation : type.kind;
      const group = constants.get(name) ?? { type, items: [] };
      constants.set(name, group);
      group.items.push(item);
    }
    for (const group of constants.values()) tests.unshift(lookupAmong(subject, group.items, group.type, context));
    const evaluate: Evaluator = (row) => {
      const value = subject.evaluate(row);
      if (value === null) return null;
      let result: 0 | null = 0;
      for (const test of tests) {
        const order = test(value, row);
        if (order === 0) return 1;
        if (order === null) result = null;
      }
      return result;
    };
    return { type: TRUTH, nullable: anyNullable(args), evaluate };
  },
};

/** A test that is never NULL. */
function valueTest(
  prepare: (operand: Expression, context: EvaluationContext) => (value: Value) => boolean,
): ScalarFunction {
  return {
    arity: [1, 1],
    compile([operand], context) {
      const test = prepare(operand, context);
      return { type: TRUTH, nullable: false, evaluate: (row) => (test(operand.evaluate(row)) ? 1 : 0) };
    },
  };
}

const isNull = valueTest(() => (value) => value === null);

const exclusiveOr: ScalarFunction = {
  arity: [2, ANY_NUMBER],
  compile(args, context) {
    const tests = args.map((arg) => truthTest(arg, context));
    const evaluate: Evaluator = (row) => {
      const values = args.map((arg) => arg.evaluate(row));
      return values.includes(null) ? null : values.filter((value, index) => tests[index](value)).length % 2;
    };
    return { type: TRUTH, nullable: anyNullable(args), evaluate };
  },
};

/** INTERVAL(n, a, b, ...) counts the leading bounds that are at most n. */
const interval: ScalarFunction = {
  arity: [2, ANY_NUMBER],
  compile([subject, ...bounds], context) {
    const exact = bounds.concat(subject).every(({ type }) => type.kind === 'integer' || type.kind === 'decimal');
    const typeAgainst = (bound: Expression): SqlType => (exact ? comparisonType(subject, bound) : { kind: 'double' });
    const orderings = bounds.map((bound) => orderingAgainst(subject, bound, typeAgainst(bound), context));
    const evaluate: Evaluator = (row) => {
      const value = subject.evaluate(row);
      if (value === null) return -1;
      const firstAbove = orderings.findIndex((order) => (order(value, row) ?? 0) < 0);
      return firstAbove < 0 ? bounds.length : firstAbove;
    };
    return { type: BIGINT, nullable: false, evaluate };
  },
};

export const COMPARISONS: FunctionTable = {
  ...Object.fromEntries(Object.keys(OUTCOMES).map((operator) => [operator, comparison(operator as Operator)])),
  '<=>': nullSafeEquality,
  between,
  in: membership,
  'is null': isNull,
  isnull: isNull,
  'is not null': valueTest(() => (value) => value !== null),
  'is true': valueTest(truthTest),
  'is false': valueTest((operand, context) => {
    const isTrue = truthTest(operand, context);
    return (value) => value !== null && !isTrue(value);
  }),
  xor: exclusiveOr,
  interval,
  strcmp: define(['string', 'string'], BIGINT, (a, b, { collation }) =>
    Math.sign(collationOf(collation).compare(a, b)),
  ),
};
