import { branchRef, type RootValue } from '@rowhouse/history';
import { refusal } from '../errors.ts';
import { cleanState, isDirty } from '../repositories/snapshot.ts';
import type { Connection } from '../session/connection.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { copyTables } from './staging.ts';

function changedTables(from: RootValue, to: RootValue): string[] {
  return [...new Set([...from.tableNames, ...to.tableNames])].filter(
    (name) => from.tableAddress(name) !== to.tableAddress(name),
  );
}

/** The command line's checkout: uncommitted changes go along, unless `discard`, and the repository remembers the branch. */
export function carryChanges(connection: Connection, from: Workspace, branch: string, discard: boolean): void {
  const { repository } = from;
  const { transaction } = connection;
  transaction.catchUp(repository);
  const to = transaction.workspace(repository, branch);
  const { state, headRoot } = from;
  if (isDirty(state) && !discard) {
    if (state.merge) throw refusal('error: a merge is open. Commit or abort it before switching branches.');
    if (isDirty(to.state))
      throw refusal(
        `checkout would overwrite uncommitted changes on the branch ${branch}. Commit or stash yours first.`,
      );
    const target = to.headRoot;
    const theirs = changedTables(headRoot, target);
    const [staged, working] = [state.staged, state.working].map((root) => {
      const ours = changedTables(headRoot, root);
      const lost = ours.filter(
        (name) => theirs.includes(name) && root.tableAddress(name) !== target.tableAddress(name),
      );
      if (lost.length === 0) return copyTables(root, target, ours);
      throw refusal(
        `error: Your local changes to the following tables would be overwritten by checkout: ${lost.join(', ')}. Commit or stash them first.`,
      );
    });
    to.state = { ...to.state, staged, working };
  }
  if (isDirty(state)) from.state = cleanState(repository.store, state.head);
  transaction.save();
  repository.updateSettings({ head: branchRef(branch) });
}
