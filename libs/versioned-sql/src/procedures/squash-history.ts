import { type Commit, createCommit, isAncestor, readCommit } from '@rowhouse/history';
import { refusal } from '../errors.ts';
import { isDirty } from '../repositories/snapshot.ts';
import { columnsOf, type Procedure, TEXT } from '../session/extensions.ts';
import { targetWorkspace } from './staging.ts';

/** Replaces the commits from `--first` to HEAD, or all but the very first, by one. */
export const squashHistory: Procedure = {
  columns: columnsOf({ hash: TEXT }),
  options: ['message|m=', 'first='],
  run(connection, args) {
    const workspace = targetWorkspace(connection, args);
    const { store } = workspace.repository;
    connection.transaction.catchUp(workspace.repository);
    const { state } = workspace;
    const message = args.value('message')?.trim();
    if (!message) throw refusal('Must provide commit message.');
    if (isDirty(state) || state.merge || state.rebase)
      throw refusal('cannot squash history with uncommitted changes. Commit or reset them first.');
    const given = args.value('first');
    let first: Commit = given === undefined ? state.head : workspace.resolveCommit(given);
    if (!isAncestor(store, first, state.head))
      throw refusal(`${given} is not an ancestor of HEAD. Name a commit of this branch.`);
    const parentsOf = (commit: Commit) => commit.parents.map((parent) => readCommit(store, parent));
    while (given === undefined && parentsOf(first)[0]?.parents.length) [first] = parentsOf(first);
    if (first.parents.length === 0) throw refusal("The database's first commit cannot be squashed. Name a later one.");
    const head = createCommit(store, {
      root: state.head.root,
      parents: parentsOf(first),
      message,
      author: connection.identity('author'),
      committer: connection.identity('committer'),
      time: Date.now(),
    });
    workspace.state = { ...state, head };
    connection.transaction.save();
    return [[head.address]];
  },
};
