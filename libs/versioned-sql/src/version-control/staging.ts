import { diffRoots, type RootValue } from '@rowhouse/history';
import { refusal } from '../errors.ts';
import type { BranchState } from '../repositories/snapshot.ts';
import { ignoreTest } from './ignore.ts';

/** How the database's own collation is named among tables. */
export const DATABASE_PREFIX = '__DATABASE__';

/** `target`, with these tables and their foreign keys as they are in `source`. A rename moves whole, by either name. */
export function copyTables(source: RootValue, target: RootValue, given: readonly string[]): RootValue {
  const names = new Set(given);
  for (const { kind, name, fromName } of diffRoots(target, source)) {
    if (kind === 'renamed' && (names.has(name) || names.has(fromName as string)))
      names.add(name).add(fromName as string);
  }
  let root = target.withTables([...names].map((name) => [name, source.table(name)]));
  if (source.foreignKeysAddress !== target.foreignKeysAddress) {
    const incoming = source.foreignKeys.filter((key) => names.has(key.child.table));
    const kept = target.foreignKeys
      .filter((key) => !names.has(key.child.table) && !incoming.some(({ name }) => name === key.name))
      // A key follows its parent to its new name.
      .map(
        (key) =>
          (names.has(key.parent.table) &&
            !root.table(key.parent.table) &&
            source.foreignKeys.find(({ name }) => name === key.name)) ||
          key,
      );
    root = root.withForeignKeys([...kept, ...incoming]);
  }
  return given.some((name) => name.startsWith(DATABASE_PREFIX)) ? root.withCollation(source.collation) : root;
}

/** The stored spellings of tables that are in any of the roots. */
export function resolveTables(names: readonly string[], ...roots: RootValue[]): string[] {
  const resolve = (name: string) =>
    name.startsWith(DATABASE_PREFIX)
      ? name
      : roots.map((root) => root.resolveName(name)).find((found) => found !== undefined);
  const unknown = names.filter((name) => resolve(name) === undefined);
  if (unknown.length > 0) throw refusal(`error: the table(s) ${unknown.join(', ')} do not exist`);
  return names.map((name) => resolve(name) as string);
}

/** Tables that only the working root has, and that are not the new names of renamed ones. */
export function untrackedTables({ staged, working }: BranchState): string[] {
  return diffRoots(staged, working).flatMap(({ kind, name }) => (kind === 'added' ? [name] : []));
}

export interface StagingOptions {
  /** Leaves new and renamed tables out. */
  readonly trackedOnly?: boolean;
  /** Stages ignored tables too. */
  readonly force?: boolean;
}

/** Stages the named tables, or else all. */
export function stageTables(
  state: BranchState,
  names: readonly string[] | undefined,
  options: StagingOptions = {},
): BranchState {
  const { staged, working } = state;
  const isIgnored = ignoreTest(working);
  const untracked = new Set(untrackedTables(state));
  const renamed = diffRoots(staged, working).flatMap(({ kind, name, fromName }) =>
    kind === 'renamed' ? [name, fromName] : [],
  );
  const staysOut = (name: string) =>
    options.trackedOnly
      ? untracked.has(name) || renamed.includes(name)
      : untracked.has(name) && !options.force && isIgnored(name);
  if (!names && !working.tableNames.some(staysOut)) return { ...state, staged: working };
  const wanted = names ?? [...new Set([...staged.tableNames, ...working.tableNames]), DATABASE_PREFIX];
  return {
    ...state,
    staged: copyTables(
      working,
      staged,
      wanted.filter((name) => !staysOut(name)),
    ),
  };
}

/** All three versions at `root`, but for untracked tables, which no commit could bring back. */
export function resetHard(state: BranchState, head: BranchState['head'], root: RootValue): BranchState {
  const survivors = untrackedTables(state).filter((name) => root.resolveName(name) === undefined);
  const keys = state.working.foreignKeys.filter((key) => survivors.includes(key.child.table));
  const working = root.withTables(survivors.map((name) => [name, state.working.table(name)]));
  return {
    head,
    staged: root,
    working: keys.length > 0 ? working.withForeignKeys([...root.foreignKeys, ...keys]) : working,
    rebase: state.rebase,
  };
}
