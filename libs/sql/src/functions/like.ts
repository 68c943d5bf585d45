import { characterCount, collationOf, TRUTH } from '@rowhouse/values';
import { wrongArguments } from '../errors.ts';
import { comparisonCollation } from '../expressions/coercibility.ts';
import type { Evaluator, ScalarFunction } from '../expressions/expression.ts';
import { rememberingLast } from '../expressions/reader.ts';
import { type FunctionTable, readArgument } from './define.ts';

/** What stands between two `%`: literal text, and `null` for each `_`. */
type Segment = readonly (string | null)[];

function splitPattern(pattern: string, escapeMark: string, key: (text: string) => string): Segment[] {
  const segments: (string | null)[][] = [[]];
  const characters = [...pattern];
  for (let at = 0; at < characters.length; at++) {
    const segment = segments[segments.length - 1];
    const escaped = characters[at] === escapeMark && at + 1 < characters.length;
    const character = characters[escaped ? ++at : at];
    if (!escaped && character === '%') segments.push([]);
    else if (!escaped && character === '_') segment.push(null);
    else if (typeof segment.at(-1) === 'string') segment[segment.length - 1] += key(character);
    else segment.push(key(character));
  }
  return segments;
}

function afterCharacter(text: string, at: number): number {
  return at + ((text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1);
}

/** Where the segment ends if it matches at `start`, or -1. */
function matchAt(text: string, segment: Segment, start: number): number {
  let at = start;
  for (const part of segment) {
    if (part === null ? at >= text.length : !text.startsWith(part, at)) return -1;
    at = part === null ? afterCharacter(text, at) : at + part.length;
  }
  return at;
}

/** Where the segment's first match from `start` ends, or -1. */
function matchFrom(text: string, segment: Segment, start: number): number {
  const [first] = segment;
  for (let at = start; at <= text.length; at = afterCharacter(text, at)) {
    if (typeof first === 'string') at = text.indexOf(first, at);
    if (at < 0) break;
    const end = matchAt(text, segment, at);
    if (end >= 0) return end;
  }
  return -1;
}

function startOfLastCharacters(text: string, count: number): number {
  let at = text.length;
  for (let left = count; left > 0; left--) at -= (text.codePointAt(at - 2) ?? 0) > 0xffff ? 2 : 1;
  return at;
}

/** Each segment takes its first match, which is always safe, so no pattern can make the search backtrack. */
export function likeMatcher(pattern: string, collation: string, escapeMark = '\\'): (text: string) => boolean {
  const { key } = collationOf(collation);
  const [head, ...middle] = splitPattern(pattern, escapeMark, key);
  const tail = middle.pop();
  const tailLength = tail?.reduce((length, part) => length + (part === null ? 1 : characterCount(part)), 0) ?? 0;
  return (input) => {
    const text = key(input);
    let at = matchAt(text, head, 0);
    if (!tail) return at === text.length;
    for (let index = 0; index < middle.length && at >= 0; index++) at = matchFrom(text, middle[index], at);
    if (at < 0) return false;
    const tailStart = startOfLastCharacters(text, tailLength);
    return tailStart >= at && matchAt(text, tail, tailStart) === text.length;
  };
}

const like: ScalarFunction = {
  arity: [2, 3],
  compile(args, context, name) {
    const { collation } = comparisonCollation(args.slice(0, 2), name);
    const call = { name, args, context, collation };
    const [subject, pattern, escapeMark] = args.map((_, index) => readArgument(call, index, 'string'));
    const usualEscape = context.hasSqlMode('NO_BACKSLASH_ESCAPES') ? '' : '\\';
    const matchersWith = rememberingLast((mark: string) => {
      if (characterCount(mark) > 1) throw wrongArguments('ESCAPE');
      return rememberingLast((text: string) => likeMatcher(text, collation, mark));
    });
    const evaluate: Evaluator = (row) => {
      const text = subject(row);
      const wanted = text === null ? null : pattern(row);
      if (text === null || wanted === null) return null;
      return matchersWith(escapeMark?.(row) ?? usualEscape)(wanted)(text) ? 1 : 0;
    };
    return { type: TRUTH, nullable: args[0].nullable || args[1].nullable, evaluate };
  },
};

export const LIKE: FunctionTable = { like };
