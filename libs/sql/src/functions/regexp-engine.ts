import { createContext, Script } from 'node:vm';
import { RE2JS, RE2JSException } from 're2js';
import { SqlError } from '../errors.ts';
import { illegalPattern, translatePattern } from './regexp-syntax.ts';

export interface Match {
  /** In UTF-16 units. */
  readonly start: number;
  readonly end: number;
  /** By number or name. An unknown group gives `undefined`, and one that took no part is empty. */
  group(name: number | string): string | undefined;
}

export interface Pattern {
  test(text: string): boolean;
  /** The matches from `start` on. Each must be used before the next is taken. */
  matches(text: string, start: number): Iterable<Match>;
}

const MAX_PATTERN_LENGTH = 16_384;
/** A search takes at most the program's size times the text's length in steps. This many take a few seconds. */
const MAX_LINEAR_STEPS = 500_000_000;
/** The most that backtracking searches may run over their allowance before they are stopped. */
const BACKTRACKING_CREDIT_MS = 1000;
const ALLOWANCE_MS = 5;

function timeout(): SqlError {
  return new SqlError(3699, 'Timeout exceeded in regular expression match.');
}

function syntaxError(): SqlError {
  return new SqlError(3688, 'Syntax error in regular expression.');
}

/** RE2 never backtracks, so no pattern can make it take exponential time. */
function linearPattern(source: string, flags: string): Pattern {
  const compiled = RE2JS.compile(flags ? `(?${flags})${source}` : source);
  const checked = (text: string): string => {
    if (text.length * compiled.programSize() > MAX_LINEAR_STEPS) throw timeout();
    return text;
  };
  return {
    test: (text) => compiled.test(checked(text)),
    *matches(text, start) {
      const matcher = compiled.matcher(checked(text));
      const group = (name: number | string): string | undefined => {
        const known =
          typeof name === 'number' ? name <= matcher.groupCount() : Object.hasOwn(compiled.namedGroups(), name);
        return known ? (matcher.group(name) ?? '') : undefined;
      };
      for (let found = matcher.find(start); found; found = matcher.find()) {
        yield { start: matcher.start(), end: matcher.end(), group };
      }
    },
  };
}

let watchdog: { readonly script: Script; readonly scope: { work?: () => unknown } } | undefined;

/** A script's time limit is the one way to stop JavaScript's own regular expressions. */
function withinTime<Result>(milliseconds: number, work: () => Result): Result {
  watchdog ??= { script: new Script('work()'), scope: createContext({}) };
  watchdog.scope.work = work;
  try {
    return watchdog.script.runInContext(watchdog.scope, { timeout: Math.ceil(milliseconds) });
  } catch (error) {
    throw (error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? timeout() : error;
  } finally {
    watchdog.scope.work = undefined;
  }
}

/** Searches share one credit, earned by the time spent outside them, so that many slow rows cannot add up to a stall. */
let credit = BACKTRACKING_CREDIT_MS;
let lastSearchEnd = 0;

function metered<Result>(work: () => Result): Result {
  const began = performance.now();
  credit = Math.min(BACKTRACKING_CREDIT_MS, credit + ALLOWANCE_MS + began - lastSearchEnd);
  if (credit < 1) throw timeout();
  try {
    return withinTime(BACKTRACKING_CREDIT_MS, work);
  } finally {
    lastSearchEnd = performance.now();
    credit = Math.max(credit - (lastSearchEnd - began), -ALLOWANCE_MS);
  }
}

function backtrackingPattern(source: string, flags: string): Pattern {
  const [leading = '', inline = ''] = /^\(\?([ims]+)\)/.exec(source) ?? [];
  const compiled = new RegExp(source.slice(leading.length), [...new Set(`gu${flags}${inline}`)].join(''));
  return {
    test: (text) => metered(() => text.search(compiled) >= 0),
    matches(text, start) {
      compiled.lastIndex = start;
      return metered(() => [...text.matchAll(compiled)]).map((match) => ({
        start: match.index,
        end: match.index + match[0].length,
        group(name) {
          const groups: object = (typeof name === 'number' ? match : match.groups) ?? {};
          return name in groups ? (Reflect.get(groups, name) ?? '') : undefined;
        },
      }));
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
    throw error instanceof RE2JSException || error instanceof SyntaxError ? syntaxError() : error;
  }
}
