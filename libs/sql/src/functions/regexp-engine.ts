import { type Matcher, RE2JS, RE2JSException } from 're2js';
import { SqlError } from '../errors.ts';
import { metered } from './regexp-meter.ts';
import { illegalPattern, translatePattern } from './regexp-syntax.ts';

export interface Match {
  /** In UTF-16 units. */
  readonly start: number;
  readonly end: number;
  /** By number and by name. A group that took no part has no text. */
  readonly groups?: Readonly<Record<string, string | null | undefined>>;
}

export interface Pattern {
  test(text: string): boolean;
  /** Up to `limit` matches, from `start` on. */
  matches(text: string, start: number, limit: number, withGroups: boolean): Match[];
}

const MAX_PATTERN_LENGTH = 16_384;
/** A search that cannot take more steps than this is not worth timing. */
const UNMETERED_STEPS = 250_000;

function groupsOf(matcher: Matcher): Match['groups'] {
  const numbered = Array.from({ length: matcher.groupCount() + 1 }, (_, group) => matcher.group(group));
  return { ...matcher.getNamedGroups(), ...Object.fromEntries(numbered.entries()) };
}

/** RE2 never backtracks: one search takes at most the program's size in steps for each character. */
function linearPattern(source: string, flags: string): Pattern {
  const compile = () => RE2JS.compile(flags ? `(?${flags})${source}` : source);
  let compiled = compile();
  const bounded = <Result>(text: string, searches: number, search: () => Result): Result => {
    if (searches * text.length * compiled.programSize() <= UNMETERED_STEPS) return search();
    try {
      return metered(text, search);
    } catch (error) {
      // A search that was stopped may have left the library's caches half written.
      compiled = compile();
      throw error;
    }
  };
  return {
    test: (text) => bounded(text, 1, () => compiled.test(text)),
    matches: (text, start, limit, withGroups) =>
      bounded(text, Math.min(limit, text.length), () => {
        const matcher = compiled.matcher(text);
        const matches: Match[] = [];
        for (let found = matcher.find(start); found; found = matches.length < limit && matcher.find()) {
          matches.push({
            start: matcher.start(),
            end: matcher.end(),
            groups: withGroups ? groupsOf(matcher) : undefined,
          });
        }
        return matches;
      }),
  };
}

function backtrackingPattern(source: string, flags: string): Pattern {
  const [leading = '', inline = ''] = /^\(\?([ims]+)\)/.exec(source) ?? [];
  const compiled = new RegExp(source.slice(leading.length), [...new Set(`gu${flags}${inline}`)].join(''));
  const describe = (match: RegExpExecArray): Match => ({
    start: match.index,
    end: match.index + match[0].length,
    groups: { ...match.groups, ...Object.fromEntries(match.entries()) },
  });
  return {
    test: (text) => metered(text, () => text.search(compiled) >= 0),
    matches(text, start, limit) {
      compiled.lastIndex = start;
      return metered(text, () =>
        text
          .matchAll(compiled)
          .take(Math.min(limit, text.length + 1))
          .map(describe)
          .toArray(),
      );
    },
  };
}

/** `flags` holds any of `i`, `m` and `s`. */
export function compilePattern(pattern: string, flags: string): Pattern {
  if (pattern === '') throw illegalPattern();
  if (pattern.length > MAX_PATTERN_LENGTH) {
    throw new SqlError(3700, 'The regular expression pattern exceeds limits on size or complexity.');
  }
  const { source, backtracks } = translatePattern(pattern);
  try {
    return backtracks ? backtrackingPattern(source, flags) : linearPattern(source, flags);
  } catch (error) {
    const isSyntax = error instanceof RE2JSException || error instanceof SyntaxError;
    throw isSyntax ? new SqlError(3688, 'Syntax error in regular expression.') : error;
  }
}
