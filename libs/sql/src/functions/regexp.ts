import { BIGINT, characterCount, LOB_BYTES, type SqlType, sliceCharacters, TRUTH } from '@rowhouse/values';
import { SqlError, wrongArguments } from '../errors.ts';
import { stringType } from '../expressions/strings.ts';
import { type Call, define, type FunctionTable, fitsPacket } from './define.ts';
import { compilePattern, type Match, type Pattern } from './regexp-engine.ts';

const CACHED_PATTERNS = 32;
const patterns = new Map<string, Pattern>();

/** Case follows the collation, unless the last `c` or `i` among the options says otherwise. */
function flagsOf(options: string, { name, collation }: Call): string {
  if (/[^cimnu]/.test(options)) throw wrongArguments(name);
  const ignoresCase = options.match(/[ci]/g)?.at(-1) ?? (collation.endsWith('_ci') ? 'i' : 'c');
  return (ignoresCase === 'i' ? 'i' : '') + (options.includes('m') ? 'm' : '') + (options.includes('n') ? 's' : '');
}

export function cachedPattern(source: string, flags: string): Pattern {
  const key = `${flags}/${source}`;
  let pattern = patterns.get(key);
  if (!pattern) {
    pattern = compilePattern(source, flags);
    if (patterns.size === CACHED_PATTERNS) patterns.clear();
    patterns.set(key, pattern);
  }
  return pattern;
}

interface Search {
  readonly source: string;
  readonly position: number | undefined;
  /** Which match is wanted, from 1. Absent: all. */
  readonly occurrence: number | undefined;
  readonly options: string | undefined;
  readonly withGroups?: boolean;
}

function outOfBounds(): SqlError {
  return new SqlError(3686, 'Index out of bounds in regular expression search.');
}

function find(
  text: string,
  { source, position = 1, occurrence, options = '', withGroups = false }: Search,
  call: Call,
): Match[] {
  const pattern = cachedPattern(source, flagsOf(options, call));
  if (position < 1 || (position > 1 && position > characterCount(text) + 1)) throw outOfBounds();
  const start = position === 1 ? 0 : sliceCharacters(text, 0, position - 1).length;
  if (occurrence === undefined) return pattern.matches(text, start, Number.POSITIVE_INFINITY, withGroups);
  const wanted = Math.max(occurrence, 1);
  return pattern.matches(text, start, wanted, withGroups).slice(wanted - 1);
}

/** `$1` and `${name}` stand for groups, and a backslash takes the next character as it is. */
function expand(replacement: string, { groups = {} }: Match): string {
  return replacement.replace(
    /\\(.?)|\$(?:(\d)|\{(\w+)\})?/gsu,
    (_, escaped?: string, digit?: string, name?: string) => {
      if (escaped !== undefined) return escaped;
      const group = digit ?? name ?? '';
      if (Object.hasOwn(groups, group)) return groups[group] ?? '';
      throw digit === undefined ? new SqlError(3887, 'A capture group has an invalid name.') : outOfBounds();
    },
  );
}

function resultType({ collation }: Call): SqlType {
  return stringType(LOB_BYTES.long, collation);
}

const regexpLike = define(['string', 'string', 'text?'], TRUTH, (text, source, options, call) =>
  Number(cachedPattern(source, flagsOf(options ?? '', call)).test(text)),
);

const regexpInstr = define(
  ['string', 'string', 'count?', 'count?', 'count?', 'text?'],
  BIGINT,
  (text, source, position, occurrence, wantsEnd, options, call) => {
    if (wantsEnd !== undefined && wantsEnd !== 0 && wantsEnd !== 1)
      throw wrongArguments(`${call.name}: return_option must be 1 or 0`);
    const [match] = find(text, { source, position, occurrence: occurrence ?? 1, options }, call);
    return match ? characterCount(text.slice(0, wantsEnd ? match.end : match.start)) + 1 : 0;
  },
);

const regexpSubstr = define(
  ['string', 'string', 'count?', 'count?', 'text?'],
  resultType,
  (text, source, position, occurrence, options, call) => {
    const [match] = find(text, { source, position, occurrence: occurrence ?? 1, options }, call);
    return match ? text.slice(match.start, match.end) : null;
  },
);

/** Occurrence 0, the default, replaces every match. */
const regexpReplace = define(
  ['string', 'string', 'string', 'count?', 'count?', 'text?'],
  resultType,
  (text, source, replacement, position, occurrence, options, call) => {
    const search = {
      source,
      position,
      occurrence: occurrence || undefined,
      options,
      withGroups: replacement.includes('$'),
    };
    let result = '';
    let copied = 0;
    for (const match of find(text, search, call)) {
      result += text.slice(copied, match.start) + expand(replacement, match);
      copied = match.end;
      if (!fitsPacket(result.length, call)) return null;
    }
    return result + text.slice(copied);
  },
);

export const REGEXP: FunctionTable = {
  regexp: regexpLike,
  regexp_like: regexpLike,
  regexp_instr: regexpInstr,
  regexp_substr: regexpSubstr,
  regexp_replace: regexpReplace,
};
