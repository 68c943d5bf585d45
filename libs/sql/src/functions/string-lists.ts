import { BIGINT, collationOf, type Integer, JSON_TYPE, Json, type SqlType } from '@rowhouse/values';
import type { Evaluator, ScalarFunction } from '../expressions/expression.ts';
import { displayLength, stringType } from '../expressions/strings.ts';
import { ANY_NUMBER, type Call, compileCall, define, type FunctionTable, fitsPacket, readArgument } from './define.ts';

type StringEvaluator = Evaluator<string | null>;

/** A function of any number of strings, which start at the argument `first`. */
function overStrings(
  least: number,
  first: number,
  length: (lengths: readonly number[]) => number,
  build: (strings: readonly StringEvaluator[], call: Call) => Evaluator,
): ScalarFunction {
  return {
    arity: [least, ANY_NUMBER],
    compile(args, context, name) {
      const strings = args.slice(first);
      const gives = ({ collation }: Call): SqlType => stringType(length(strings.map(displayLength)), collation);
      return compileCall({ name, args, context }, strings, gives, (call) =>
        build(
          strings.map((_, index) => readArgument(call, first + index, 'string')),
          call,
        ),
      );
    },
  };
}

function total(lengths: readonly number[]): number {
  return lengths.reduce((sum, length) => sum + length, 0);
}

function joinPresent(parts: readonly (string | null)[], separator: string, call: Call): string | null {
  const present = parts.filter((part) => part !== null);
  const length = total(present.map((part) => part.length + separator.length)) - separator.length;
  return fitsPacket(length, call) ? present.join(separator) : null;
}

function hasBit(bits: Integer, position: number): boolean {
  return ((BigInt(bits) >> BigInt(position)) & 1n) === 1n;
}

const concat = overStrings(1, 0, total, (strings, call) => (row) => {
  let result = '';
  for (const evaluate of strings) {
    const part = evaluate(row);
    if (part === null || !fitsPacket(result.length + part.length, call)) return null;
    result += part;
  }
  return result;
});

const concatWithSeparator = overStrings(
  2,
  0,
  ([separator, ...lengths]) => total(lengths) + separator * (lengths.length - 1),
  ([readSeparator, ...strings], call) =>
    (row) => {
      const separator = readSeparator(row);
      return separator === null
        ? null
        : joinPresent(
            strings.map((evaluate) => evaluate(row)),
            separator,
            call,
          );
    },
);

const element = overStrings(
  2,
  1,
  (lengths) => Math.max(...lengths),
  (strings, call) => {
    const position = readArgument(call, 0, 'count');
    return (row) => strings[(position(row) ?? 0) - 1]?.(row) ?? null;
  },
);

const makeSet = overStrings(
  2,
  1,
  (lengths) => total(lengths) + lengths.length - 1,
  (strings, call) => {
    const readBits = readArgument(call, 0, 'word');
    return (row) => {
      const bits = readBits(row);
      return bits === null
        ? null
        : joinPresent(
            strings.map((evaluate, at) => (hasBit(bits, at) ? evaluate(row) : null)),
            ',',
            call,
          );
    };
  },
);

const exportSet = define(
  ['word', 'string', 'string', 'string?', 'count?'],
  ({ args, collation }) => stringType(64 * (total(args.slice(1, 4).map(displayLength)) + 1), collation),
  (bits, on, off, separator, count, call) => {
    const length = count === undefined || count < 0 || count > 64 ? 64 : count;
    return joinPresent(
      Array.from({ length }, (_, at) => (hasBit(bits, at) ? on : off)),
      separator ?? ',',
      call,
    );
  },
);

const findInSet = define(['string', 'string'], BIGINT, (wanted, list, { collation }) => {
  const { compare } = collationOf(collation);
  return list === '' ? 0 : list.split(',').findIndex((member) => compare(member, wanted) === 0) + 1;
});

export const STRING_LISTS: FunctionTable = {
  concat,
  concat_ws: concatWithSeparator,
  elt: element,
  make_set: makeSet,
  export_set: exportSet,
  find_in_set: findInSet,
  split: define(['text', 'text'], JSON_TYPE, (text, separator) =>
    Json.of(separator === '' ? [...text] : text.split(separator)),
  ),
};
