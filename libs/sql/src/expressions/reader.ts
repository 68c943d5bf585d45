import type { Value } from '@rowhouse/values';
import type { Evaluator, Expression } from './expression.ts';

/** Reads a value that is not NULL as another kind of value. */
export type Reader<Result> = (value: NonNullable<Value>) => Result;

/** Callers test for this very function, to skip a step. */
export function identity<Result>(value: Value): Result {
  return value as Result;
}

/** Evaluates the expression and reads its value. NULL stays NULL. */
export function reading<Result>({ evaluate }: Expression, read: Reader<Result>): Evaluator<Result | null> {
  if (read === identity) return evaluate as Evaluator<Result | null>;
  return (row) => {
    const value = evaluate(row);
    return value === null ? null : read(value);
  };
}

/** Remembers the last answer. A constant or a parameter comes again on each row, and is then worked on once. */
export function rememberingLast<Input, Result>(compute: (input: Input) => Result): (input: Input) => Result {
  let last: { readonly input: Input; readonly result: Result } | undefined;
  return (input) => {
    if (last === undefined || last.input !== input) last = { input, result: compute(input) };
    return last.result;
  };
}

/** A value as a message quotes it. */
export function excerpt(text: string): string {
  return text.length > 128 ? text.slice(0, 128).toWellFormed() : text;
}
