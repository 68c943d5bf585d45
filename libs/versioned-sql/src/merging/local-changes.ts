import { diffRoots, type RootValue } from '@rowhouse/history';
import { refusal } from '../errors.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { ignoreTest } from '../version-control/ignore.ts';
import { copyTables, DATABASE_PREFIX, untrackedTables } from '../version-control/staging.ts';

/** Both names of a renamed table, and a marker for the database's collation. */
export function changedTables(from: RootValue, to: RootValue): string[] {
  const names = diffRoots(from, to).flatMap(({ name, fromName }) => [name, fromName ?? name]);
  return [...new Set(from.collation === to.collation ? names : [...names, DATABASE_PREFIX])];
}

/** Tables that differ between the staged and working roots. Ignored ones do not count. */
export function unstagedTables({ state }: Workspace): string[] {
  const ignored = untrackedTables(state).filter(ignoreTest(state.working));
  return changedTables(state.staged, state.working).filter((name) => !ignored.includes(name));
}

export function hasLocalChanges(workspace: Workspace): boolean {
  return workspace.state.staged.address !== workspace.head.root || unstagedTables(workspace).length > 0;
}

/** `root`, which is about to replace the head's, with the uncommitted tables laid over it. None may be lost. */
export function withLocalChanges(workspace: Workspace, root: RootValue, action: string): RootValue {
  const { headRoot, state } = workspace;
  const local = [...new Set([state.staged, state.working].flatMap((version) => changedTables(headRoot, version)))];
  if (local.length === 0) return root;
  const incoming = new Set(changedTables(headRoot, root).map((name) => name.toLowerCase()));
  const stomped = local.filter((name) => incoming.has(name.toLowerCase()));
  if (stomped.length === 0) return copyTables(state.working, root, local);
  throw refusal(
    `error: local changes would be stomped by ${action}: ${stomped.join(', ')}. Commit or stash them first.`,
  );
}
