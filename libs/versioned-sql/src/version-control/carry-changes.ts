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

/**
 * The command line's checkout: uncommitted changes go along, and the repository remembers the branch.
 * With `force`, those that cannot go along are discarded.
 */
export function carryChanges(connection: Connection, from: Workspace, branch: string, force: boolean): void {
  const { repository } = from;
  const { transaction } = connection;
  const requireForce = (obstacle: string): void => {
    if (!force) throw refusal(`error: ${obstacle}. Commit or stash your changes before you switch branches.`);
  };
  transaction.catchUp(repository);
  const to = transaction.workspace(repository, branch);
  const { state, headRoot } = from;
  if (state.merge) requireForce('a merge is open');
  else if (isDirty(state) && isDirty(to.state)) requireForce(`the branch ${branch} has uncommitted changes of its own`);
  else if (isDirty(state)) {
    const target = to.headRoot;
    const theirs = changedTables(headRoot, target);
    const [staged, working] = [state.staged, state.working].map((root) => {
      const ours = changedTables(headRoot, root);
      const lost = ours.filter(
        (name) => theirs.includes(name) && root.tableAddress(name) !== target.tableAddress(name),
      );
      if (lost.length > 0)
        requireForce(`Your local changes to the following tables would be overwritten by checkout: ${lost.join(', ')}`);
      return copyTables(
        root,
        target,
        ours.filter((name) => !lost.includes(name)),
      );
    });
    to.state = { ...to.state, staged, working };
  }
  if (isDirty(state) || state.merge) from.state = cleanState(repository.store, state.head);
  transaction.save();
  repository.updateSettings({ head: branchRef(branch) });
}
