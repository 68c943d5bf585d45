import type { ScalarFunction } from '@rowhouse/sql';
import type { Evaluator, FunctionTable } from '@rowhouse/sql/extension';
import { comparatorFor, type Value } from '@rowhouse/values';
import { commonType, type DataType, dataType, INTEGER, isForeign, LONG_TEXT } from '../types/data-type.ts';
import { ANY_NUMBER, argumentAs, type Call, settled } from './define.ts';
import { asDecimalType } from './operators.ts';

/** The common type of the arguments at these places, and each of them in it. */
function branches(call: Call, places = [...call.args.keys()]): [DataType, Evaluator[]] {
  const hasDecimal = places.some((at) => call.types[at].family === 'decimal');
  const types = places.map((at) =>
    hasDecimal && call.types[at].name === 'int' ? asDecimalType(call, at, INTEGER) : call.types[at],
  );
  const type = commonType(types);
  return [type, places.map((at) => argumentAs(call, at, type))];
}

function firstPresent(candidates: readonly Evaluator[]): Evaluator {
  return (row) => {
    for (const candidate of candidates) {
      const value = candidate(row);
      if (value !== null) return value;
    }
    return null;
  };
}

function extreme(direction: 1 | -1): ScalarFunction {
  return settled(1, 254, (call) => {
    const [type, candidates] = branches(call);
    const compare = comparatorFor(type.sql);
    const better = (best: Value, value: Value): Value =>
      value !== null && (best === null || compare(value, best) * direction > 0) ? value : best;
    return [type, (row) => candidates.map((candidate) => candidate(row)).reduce(better, null)];
  });
}

export const CHOICES: FunctionTable = {
  // Takes conditions and results in turn, and last what it gives otherwise.
  case: settled(3, ANY_NUMBER, (call) => {
    const isResult = (at: number): boolean => at % 2 === 1 || at === call.args.length - 1;
    const [type, results] = branches(call, [...call.args.keys()].filter(isResult));
    const conditions = call.args.filter((_, at) => !isResult(at));
    return [type, (row) => (results.at(conditions.findIndex(({ evaluate }) => evaluate(row))) as Evaluator)(row)];
  }),
  coalesce: settled(2, ANY_NUMBER, (call) => {
    const [type, candidates] = branches(call);
    return [type, firstPresent(candidates)];
  }),
  isnull: settled(2, 2, (call) => {
    const given = call.types[call.types[0].family === 'null' ? 1 : 0];
    const type = isForeign(given) ? LONG_TEXT : given;
    return [type, firstPresent([argumentAs(call, 0, type), argumentAs(call, 1, type)])];
  }),
  choose: settled(2, ANY_NUMBER, (call) => {
    const [type, results] = branches(call, [...call.args.keys()].slice(1));
    const index = argumentAs(call, 0, dataType('bigint'));
    return [type, (row) => results[Number(index(row)) - 1]?.(row) ?? null];
  }),
  greatest: extreme(1),
  least: extreme(-1),
};
