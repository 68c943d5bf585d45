import { createContext, Script } from 'node:vm';
import { SqlError } from '../errors.ts';

/** How far searches may run over their allowance before they are stopped. */
const CREDIT_MS = 1000;
/** Each search may take this long, and a little more for each character of its text. */
const ALLOWANCE_MS = 5;
const ALLOWANCE_MS_PER_CHARACTER = 0.0005;

let watchdog: { readonly script: Script; readonly scope: { search?: () => unknown } } | undefined;
let credit = CREDIT_MS;
let lastSearchEnd = 0;

function timeout(): SqlError {
  return new SqlError(3699, 'Timeout exceeded in regular expression match.');
}

/** A script's time limit is the one way to stop a regular expression from outside. */
function withinTime<Result>(milliseconds: number, search: () => Result): Result {
  watchdog ??= { script: new Script('search()'), scope: createContext({}) };
  watchdog.scope.search = search;
  try {
    return watchdog.script.runInContext(watchdog.scope, { timeout: Math.ceil(milliseconds) });
  } catch (error) {
    throw (error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? timeout() : error;
  } finally {
    watchdog.scope.search = undefined;
  }
}

/**
 * Runs a search that might take long. All searches share one credit, which only time spent outside them earns back,
 * so many slow rows cannot add up to a stall either.
 */
export function metered<Result>(text: string, search: () => Result): Result {
  const began = performance.now();
  const allowance = ALLOWANCE_MS + text.length * ALLOWANCE_MS_PER_CHARACTER;
  credit = Math.min(CREDIT_MS, credit + began - lastSearchEnd);
  let result: Result;
  try {
    result = withinTime(CREDIT_MS + allowance, search);
  } finally {
    lastSearchEnd = performance.now();
    credit = Math.max(0, credit + allowance - (lastSearchEnd - began));
  }
  if (credit === 0) throw timeout();
  return result;
}
