import { HistoryError } from '../errors.ts';

export const BRANCH_PREFIX = 'refs/heads/';
export const TAG_PREFIX = 'refs/tags/';
export const REMOTE_PREFIX = 'refs/remotes/';
export const WORKING_SET_PREFIX = 'workingSets/heads/';
export const STASH_PREFIX = 'refs/stashes/';

export const branchRef = (name: string): string => BRANCH_PREFIX + name;
export const tagRef = (name: string): string => TAG_PREFIX + name;
export const workingSetRef = (branch: string): string => WORKING_SET_PREFIX + branch;

const RULES: readonly (readonly [RegExp, string])[] = [
  [/^$/, 'it is empty'],
  [/^(head|@|-)$/i, 'it is reserved'],
  [/^[0-9a-v]{32}$/, 'it looks like a commit hash'],
  [/[^!-~]/, 'it has a space, a control character or a character outside ASCII'],
  [/[:?[\\^~*]/, 'it has one of : ? [ \\ ^ ~ *'],
  [/\.\.|@\{/, 'it has ".." or "@{"'],
  [/^\/|\/$|\/\//, 'it has an empty part between slashes'],
  [/(^|\/)\./, 'a part of it starts with a dot'],
  [/\.lock(\/|$)|\.$/, 'it ends with a dot, or a part of it with ".lock"'],
];

/** Why a branch or tag cannot have this name, if it cannot. */
export function refNameProblem(name: string): string | undefined {
  return RULES.find(([pattern]) => pattern.test(name))?.[1];
}

export function requireValidRefName(kind: 'branch' | 'tag', name: string): void {
  const problem = refNameProblem(name);
  if (!problem) return;
  throw new HistoryError(
    'invalid-name',
    `${JSON.stringify(name)} is not a valid ${kind} name: ${problem}. Use a name such as "fix-prices" or "release/1.2".`,
  );
}

/** A name in each mix of cases that `isStart` admits, letter by letter. That finds it among many without reading them. */
export function spellingsOf(name: string, isStart: (text: string) => boolean): string[] {
  let starts = [''];
  for (const letter of name) {
    const cases = [...new Set([letter.toUpperCase(), letter.toLowerCase()])];
    starts = starts.flatMap((start) => cases.map((each) => start + each)).filter(isStart);
  }
  return starts;
}
