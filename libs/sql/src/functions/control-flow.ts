import { BIGINT, comparatorFor, DOUBLE, hasDate, type SqlType, type Value } from '@rowhouse/values';
import { comparisonType } from '../expressions/comparison.ts';
import type { EvaluationContext } from '../expressions/context.ts';
import { evaluatorAs, readerFor, truthTest } from '../expressions/convert.ts';
import type { Evaluator, Expression, Operand, ScalarFunction } from '../expressions/expression.ts';
import { isNumber } from '../expressions/numbers.ts';
import { isStringLike } from '../expressions/strings.ts';
import { fractionDigits } from '../expressions/temporal.ts';
import { unifyTypes } from '../expressions/unify.ts';
import { orderingAgainst } from './comparisons.ts';
import { ANY_NUMBER, type FunctionTable } from './define.ts';

const giveNull: Evaluator = () => null;

/** The branches' common type, and an evaluator in that type for each. */
function unifyBranches(
  branches: readonly Expression[],
  name: string,
  context: EvaluationContext,
): [Operand, Evaluator[]] {
  const common = unifyTypes(branches, name, context.collation);
  return [common, branches.map((branch) => evaluatorAs(branch, common.type, context))];
}

/** Splits `when, then, when, then, [else]`. `choose` gives the position of the first `when` that holds, or -1. */
function compileCase(
  args: readonly Expression[],
  name: string,
  context: EvaluationContext,
  prepare: (conditions: readonly Expression[]) => Evaluator<number>,
): Expression {
  const hasElse = args.length % 2 === 1;
  const isResult = (index: number) => index % 2 === 1 || index === args.length - 1;
  const [common, results] = unifyBranches(
    args.filter((_, index) => isResult(index)),
    name,
    context,
  );
  const choose = prepare(args.filter((_, index) => !isResult(index)));
  const otherwise = hasElse ? results[results.length - 1] : giveNull;
  const evaluate: Evaluator = (row) => {
    const chosen = choose(row);
    return chosen < 0 ? otherwise(row) : results[chosen](row);
  };
  return { ...common, nullable: common.nullable || !hasElse, evaluate };
}

const searchedCase: ScalarFunction = {
  arity: [2, ANY_NUMBER],
  compile: (args, context, name) =>
    compileCase(args, name, context, (conditions) => {
      const tests = conditions.map((condition) => truthTest(condition, context));
      return (row) => {
        for (let index = 0; index < tests.length; index++)
          if (tests[index](conditions[index].evaluate(row))) return index;
        return -1;
      };
    }),
};

/** Gives the position of the first candidate that equals the subject, or -1. */
function firstEqual(
  subject: Expression,
  candidates: readonly Expression[],
  context: EvaluationContext,
  typeAgainst = (candidate: Expression): SqlType => comparisonType(subject, candidate, 'case'),
): Evaluator<number> {
  const orderings = candidates.map((candidate) => orderingAgainst(subject, candidate, typeAgainst(candidate), context));
  return (row) => {
    const value = subject.evaluate(row);
    return value === null ? -1 : orderings.findIndex((order) => order(value, row) === 0);
  };
}

const simpleCase: ScalarFunction = {
  arity: [3, ANY_NUMBER],
  compile: ([subject, ...rest], context) =>
    compileCase(rest, 'case', context, (candidates) => firstEqual(subject, candidates, context)),
};

const field: ScalarFunction = {
  arity: [2, ANY_NUMBER],
  compile(args, context) {
    const [subject, ...candidates] = args;
    const types = args.map(({ type }) => type).filter(({ kind }) => kind !== 'null');
    const mixed = types.some(isNumber) && !types.every(isNumber);
    const find = firstEqual(subject, candidates, context, mixed ? () => DOUBLE : undefined);
    return { type: BIGINT, nullable: false, evaluate: (row) => find(row) + 1 };
  },
};

const coalesce: ScalarFunction = {
  arity: [1, ANY_NUMBER],
  compile(args, context, name) {
    const [common, candidates] = unifyBranches(args, name, context);
    const evaluate: Evaluator = (row) => {
      for (const candidate of candidates) {
        const value = candidate(row);
        if (value !== null) return value;
      }
      return null;
    };
    return { ...common, nullable: args.every((arg) => arg.nullable), evaluate };
  },
};

const nullIf: ScalarFunction = {
  arity: [2, 2],
  compile([subject, other], context, name) {
    const order = orderingAgainst(subject, other, comparisonType(subject, other, name), context);
    const result = unifyTypes([subject], name);
    const read = readerFor(subject, result.type, context);
    const evaluate: Evaluator = (row) => {
      const value = subject.evaluate(row);
      return value === null || order(value, row) === 0 ? null : read(value);
    };
    return { ...result, nullable: true, evaluate };
  },
};

/** A date among strings makes them all compare as dates, though the result is a string. */
function extremeComparisonType(args: readonly Expression[], result: SqlType): SqlType {
  if (!isStringLike(result) || args.some(({ type }) => isNumber(type)) || !args.some(({ type }) => hasDate(type)))
    return result;
  const allDates = args.every(
    ({ type, constant }) => type.kind === 'date' || (typeof constant === 'string' && constant.length <= 10),
  );
  return allDates ? { kind: 'date' } : { kind: 'datetime', precision: Math.max(...args.map(fractionDigits)) };
}

function extreme(direction: 1 | -1): ScalarFunction {
  return {
    arity: [2, ANY_NUMBER],
    compile(args, context, name) {
      const common = unifyTypes(args, name, context.collation);
      const compared = extremeComparisonType(args, common.type);
      const candidates = args.map((arg) => evaluatorAs(arg, compared, context));
      const compare = comparatorFor(compared);
      const read = readerFor({ type: compared, nullable: false }, common.type, context);
      const evaluate: Evaluator = (row) => {
        let best: Value = null;
        for (const candidate of candidates) {
          const value = candidate(row);
          if (value === null) return null;
          if (best === null || compare(value, best) * direction > 0) best = value;
        }
        return best === null ? null : read(best);
      };
      return { ...common, evaluate };
    },
  };
}

export const CONTROL_FLOW: FunctionTable = {
  case: searchedCase,
  'case value': simpleCase,
  if: { ...searchedCase, arity: [3, 3] },
  coalesce,
  ifnull: { ...coalesce, arity: [2, 2] },
  nullif: nullIf,
  field,
  greatest: extreme(1),
  least: extreme(-1),
};
