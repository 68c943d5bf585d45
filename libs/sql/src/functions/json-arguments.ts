import type { JsonNode, Row, Value } from '@rowhouse/values';
import { wrongArgumentCount } from '../errors.ts';
import { jsonNodeReader } from '../expressions/documents.ts';
import type { Evaluator, ScalarFunction } from '../expressions/expression.ts';
import { reading, rememberingLast } from '../expressions/reader.ts';
import { textReader } from '../expressions/strings.ts';
import { type Call, compileCall, type ResultType, readArgument } from './define.ts';

/** The argument as a JSON value, in which SQL's NULL is JSON's. */
export function nodeArgument({ args, context }: Call, index: number): Evaluator<JsonNode> {
  return reading(args[index], jsonNodeReader(args[index].type, context));
}

/** A path that stays the same from row to row is parsed once. */
export function pathArgument<Path>(
  { args, context }: Call,
  index: number,
  parse: (text: string) => Path,
): Evaluator<Path | null> {
  const read = textReader(args[index].type, context);
  const parseOnce = rememberingLast(parse);
  return reading(args[index], (value) => parseOnce(read(value)));
}

/** The positions of the arguments from `first` on, in steps of `stride`. */
export function positionsFrom({ args, name }: Call, first: number, stride = 1): number[] {
  const count = Math.max(0, args.length - first) / stride;
  if (!Number.isInteger(count)) throw wrongArgumentCount(name);
  return Array.from({ length: count }, (_, index) => first + index * stride);
}

/** Reads the paths from `first` on, and gives `null` if any is NULL. */
export function pathArguments<Path>(
  call: Call,
  first: number,
  parse: (text: string) => Path,
): Evaluator<Path[] | null> {
  const evaluators = positionsFrom(call, first).map((index) => pathArgument(call, index, parse));
  return (row) => {
    const paths = evaluators.map((evaluate) => evaluate(row));
    return paths.includes(null) ? null : (paths as Path[]);
  };
}

/** Defines a function whose first argument is a document. It gives NULL when that is NULL. */
export function onDocument(
  arity: ScalarFunction['arity'],
  gives: ResultType,
  prepare: (call: Call) => (root: JsonNode, row: Row) => Value,
): ScalarFunction {
  return {
    arity,
    compile: (args, context, name) =>
      compileCall({ name, args, context }, [], gives, (call) => {
        const readDocument = readArgument(call, 0, 'document');
        const run = prepare(call);
        return (row) => {
          const document = readDocument(row);
          return document === null ? null : run(document.node, row);
        };
      }),
  };
}
