import {
  addIntegers,
  BIGINT,
  BIGINT_UNSIGNED,
  comparatorFor,
  Decimal,
  DOUBLE,
  type Integer,
  JSON_TYPE,
  Json,
  type JsonNode,
  LOB_BYTES,
  type SqlType,
  type Value,
} from '@rowhouse/values';
import { SqlError, wrongArgumentCount } from '../errors.ts';
import { derivationOf } from '../expressions/coercibility.ts';
import { complain, type EvaluationContext } from '../expressions/context.ts';
import { readerFor } from '../expressions/convert.ts';
import { jsonNodeReader } from '../expressions/documents.ts';
import type { Accumulator, Operand, ResolvedAggregate } from '../expressions/expression.ts';
import {
  decimalReader,
  decimalType,
  digitsOf,
  doubleReader,
  integerReader,
  numberClass,
  wordReader,
} from '../expressions/numbers.ts';
import type { Reader } from '../expressions/reader.ts';
import { cutToBytes } from '../expressions/store-strings.ts';
import { bytesOfString, charsetOf, stringReader, stringType, textReader } from '../expressions/strings.ts';
import { unifyTypes } from '../expressions/unify.ts';
import { divideDecimals, divisionDigits, outOfRange } from './arithmetic.ts';
import { andWords, orWords, xorWords } from './bits.ts';
import { nullMemberName } from './json-building.ts';

export interface AggregateOptions {
  /** GROUP_CONCAT's. */
  readonly separator?: string;
}

type Resolver = (
  operands: readonly Operand[],
  context: EvaluationContext,
  options: AggregateOptions,
) => ResolvedAggregate;

/** The digits that a sum of up to 2^64 rows may add. */
const SUM_DIGITS = 22;
const ALL_BITS = 2n ** 64n - 1n;

/** How a group's state starts, takes in a value that is not NULL, and turns into the result. */
interface Fold<State> {
  readonly start: State;
  readonly step: (state: State, value: NonNullable<Value>) => State;
  readonly finish: (state: State, count: number) => Value;
}

/** A class, since there may be millions of groups and closures would cost several objects for each. */
class FoldAccumulator<State> implements Accumulator {
  private readonly fold: Fold<State>;
  private state: State;
  private count = 0;

  constructor(fold: Fold<State>) {
    this.fold = fold;
    this.state = fold.start;
  }

  add(value: Value): void {
    if (value === null) return;
    this.state = this.fold.step(this.state, value);
    this.count++;
  }

  result(): Value {
    return this.fold.finish(this.state, this.count);
  }
}

function folding<State>(type: SqlType, fold: Fold<State>): ResolvedAggregate {
  return { type, nullable: true, create: () => new FoldAccumulator(fold) };
}

class Counter implements Accumulator {
  private readonly countsNulls: boolean;
  private count = 0;

  constructor(countsNulls: boolean) {
    this.countsNulls = countsNulls;
  }

  add(value: Value): void {
    if (value !== null || this.countsNulls) this.count++;
  }

  result(): Value {
    return this.count;
  }
}

function summing(average: boolean): Resolver {
  return ([operand], context) => {
    const kind = numberClass(operand);
    if (kind === 'double') {
      const read = doubleReader(operand, context);
      return folding(DOUBLE, {
        start: 0,
        step: (sum, value) => sum + read(value),
        finish(sum, count) {
          if (!Number.isFinite(sum)) throw outOfRange(DOUBLE, average ? 'avg' : 'sum');
          return count === 0 ? null : average ? sum / count : sum;
        },
      });
    }
    const { whole, scale } = digitsOf(operand);
    const addedDigits = divisionDigits(context);
    const type = average ? decimalType(whole, scale + addedDigits) : decimalType(whole + SUM_DIGITS, scale);
    const finish = (sum: Decimal, count: number) =>
      count === 0 ? null : average ? divideDecimals(sum, new Decimal(count), addedDigits) : sum;
    if (kind === 'decimal') {
      const read = decimalReader(operand, context);
      return folding(type, { start: Decimal.ZERO, step: (sum, value) => sum.add(read(value)), finish });
    }
    const read = integerReader(operand, context);
    return folding<Integer>(type, {
      start: 0,
      step: (sum, value) => addIntegers(sum, read(value)),
      finish: (sum, count) => finish(new Decimal(sum), count),
    });
  };
}

/** Enums and sets are compared by their words here, though ORDER BY uses their numbers. */
function extreme(direction: 1 | -1): Resolver {
  return ([operand], context) => {
    const { type, coercibility } = 'members' in operand.type ? unifyTypes([operand]) : operand;
    const read = readerFor(operand, type, context);
    const compare = comparatorFor(type);
    const step = (best: Value, input: NonNullable<Value>): Value => {
      const value = read(input);
      return best === null || compare(value, best) * direction > 0 ? value : best;
    };
    return { ...folding<Value>(type, { start: null, step, finish: (best) => best }), coercibility };
  };
}

/** Keeps one row's value, NULL or not. */
function picking(which: 'first' | 'last'): Resolver {
  return ([{ type, coercibility }]) => ({
    type,
    coercibility,
    nullable: true,
    create() {
      let picked: Value | undefined;
      return {
        add(value) {
          if (which === 'last' || picked === undefined) picked = value;
        },
        result: () => picked ?? null,
      };
    },
  });
}

function bitwise(start: Integer, combine: (a: Integer, b: Integer) => Integer): Resolver {
  return ([operand], context) => {
    const read = wordReader(operand, true, context);
    const fold: Fold<Integer> = { start, step: (bits, value) => combine(bits, read(value)), finish: (bits) => bits };
    return { ...folding(BIGINT_UNSIGNED, fold), nullable: false };
  };
}

/** Welford's method, which does not lose digits when the mean is large. A sample has one degree of freedom less. */
function spread(lostDegrees: 0 | 1, finish: (variance: number) => number = (variance) => variance): Resolver {
  return ([operand], context) => {
    const read = doubleReader(operand, context);
    return folding(DOUBLE, {
      start: { count: 0, mean: 0, squares: 0 },
      step(state, input) {
        const value = read(input);
        const count = state.count + 1;
        const mean = state.mean + (value - state.mean) / count;
        return { count, mean, squares: state.squares + (value - state.mean) * (value - mean) };
      },
      finish({ count, squares }) {
        if (!Number.isFinite(squares)) throw outOfRange(DOUBLE, 'variance');
        return count <= lostDegrees ? null : finish(squares / (count - lostDegrees));
      },
    });
  };
}

const groupConcat: Resolver = ([operand], context, { separator = ',' }) => {
  const { collation, coercibility } = derivationOf(operand, context.collation);
  const type = stringType(LOB_BYTES.medium, collation);
  const binary = collation === 'binary';
  const read = stringReader(operand.type, collation, context);
  const between = binary ? Buffer.from(separator).toString('latin1') : separator;
  const create = (): Accumulator => {
    const limit = Math.min(Number(context.variable('group_concat_max_len')), 2 ** 28);
    let joined: string | null = null;
    let rows = 0;
    return {
      add(value) {
        if (value === null || (joined !== null && joined.length > limit)) return;
        joined = joined === null ? read(value) : joined + between + read(value);
        rows++;
      },
      result() {
        if (joined === null) return null;
        const kept = binary ? joined.slice(0, limit) : cutToBytes(joined, limit, charsetOf(type));
        if (kept.length < joined.length) complain(context, 1260, `Row ${rows} was cut by GROUP_CONCAT()`);
        return binary ? bytesOfString(kept) : kept;
      },
    };
  };
  return { type, nullable: true, coercibility, create };
};

function nodeOf(value: Value | undefined, read: Reader<JsonNode>): JsonNode {
  return value === null || value === undefined ? null : read(value);
}

const jsonArray: Resolver = ([operand], context) => {
  const read = jsonNodeReader(operand.type, context);
  const create = (): Accumulator => {
    const elements: JsonNode[] = [];
    return {
      add: (value) => void elements.push(nodeOf(value, read)),
      result: () => (elements.length === 0 ? null : Json.of([...elements])),
    };
  };
  return { type: JSON_TYPE, nullable: true, create };
};

const jsonObject: Resolver = ([key, operand], context) => {
  const readKey = textReader(key.type, context);
  const read = jsonNodeReader(operand.type, context);
  const create = (): Accumulator => {
    const members = new Map<string, JsonNode>();
    return {
      add(name, value) {
        if (name === null) throw nullMemberName();
        members.set(readKey(name), nodeOf(value, read));
      },
      result: () => (members.size === 0 ? null : Json.of(new Map(members))),
    };
  };
  return { type: JSON_TYPE, nullable: true, create };
};

const AGGREGATES = new Map<string, Resolver>([
  ['count', (operands) => ({ type: BIGINT, nullable: false, create: () => new Counter(operands.length === 0) })],
  ['sum', summing(false)],
  ['avg', summing(true)],
  ['min', extreme(-1)],
  ['max', extreme(1)],
  ['first', picking('first')],
  ['last', picking('last')],
  ['bit_and', bitwise(ALL_BITS, andWords)],
  ['bit_or', bitwise(0, orWords)],
  ['bit_xor', bitwise(0, xorWords)],
  ['variance', spread(0)],
  ['var_pop', spread(0)],
  ['var_samp', spread(1)],
  ['std', spread(0, Math.sqrt)],
  ['stddev', spread(0, Math.sqrt)],
  ['stddev_pop', spread(0, Math.sqrt)],
  ['stddev_samp', spread(1, Math.sqrt)],
  ['group_concat', groupConcat],
  ['json_arrayagg', jsonArray],
  ['json_objectagg', jsonObject],
]);

export function isAggregate(name: string): boolean {
  return AGGREGATES.has(name) || name.includes('$agg$');
}

/** `COUNT(*)` has no operands. The caller evaluates the arguments, and sees to DISTINCT and ORDER BY. */
export function resolveAggregate(
  name: string,
  operands: readonly Operand[],
  context: EvaluationContext,
  options: AggregateOptions = {},
): ResolvedAggregate {
  const resolve = AGGREGATES.get(name);
  if (!resolve) {
    const foreign = context.functions.aggregate(name);
    if (!foreign) throw new SqlError(1305, `FUNCTION ${name} does not exist`);
    return foreign(operands, context);
  }
  if (name !== 'count' && operands.length !== (name === 'json_objectagg' ? 2 : 1)) throw wrongArgumentCount(name);
  return resolve(operands, context, options);
}
