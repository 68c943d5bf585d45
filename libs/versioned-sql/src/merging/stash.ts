import type { Address } from '@rowhouse/chunks';
import {
  branchRef,
  RootValue,
  readCommit,
  refNameProblem,
  STASH_PREFIX,
  type Stash,
  StashList,
  sideOfCommit,
} from '@rowhouse/history';
import { computedTable, type Work } from '@rowhouse/sql';
import { refusal } from '../errors.ts';
import type { Arguments } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';
import { columnsOf, type Procedure, type SystemTable, TEXT } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { inTurn } from '../version-control/head-turn.ts';
import { copyTables, stageTables, untrackedTables } from '../version-control/staging.ts';
import { changedTables } from './local-changes.ts';
import { mergeSides, requireNoOpenMerge, writableWorkspace } from './open-merge.ts';

const VERBS = ['push', 'pop', 'apply', 'drop', 'clear'];

export const stash: Procedure = {
  options: ['include-untracked|u', 'all|a'],
  run: inTurn(function* (connection, args) {
    const [verb, name, entry = '0', ...extra] = args.positional;
    if (!VERBS.includes(verb) || name === undefined || extra.length > 0) {
      throw refusal(`error: invalid arguments. Give one of ${VERBS.join(', ')}, then the stash's name.`);
    }
    const problem = refNameProblem(name);
    if (problem) throw refusal(`'${name}' is an invalid stash name: ${problem}.`);
    const workspace = writableWorkspace(connection);
    const { repository } = workspace;
    const list = new StashList(repository.store, workspace.refs.get(STASH_PREFIX + name));
    const setList = (address: Address | undefined) =>
      connection.transaction.publish(repository, { refs: [[STASH_PREFIX + name, address]] });

    // In either direction, the changes reach their new place before they leave the old.
    if (verb === 'push') {
      const { saved, state } = putAside(workspace, args);
      setList(list.with(saved));
      workspace.state = state;
      connection.transaction.save();
    } else if (verb === 'clear') {
      setList(undefined);
    } else {
      const position = positionOf(entry, list.stashes.length);
      const saved = list.stashes[position];
      if (verb !== 'drop') yield* bringBack(connection, workspace, saved);
      // Another branch may have stashed under this name while the merge paused.
      const latest = new StashList(repository.store, repository.latest.refs.get(STASH_PREFIX + name));
      const now =
        latest.stashes[position]?.root === saved.root
          ? position
          : latest.stashes.findIndex(({ root }) => root === saved.root);
      if (verb !== 'apply' && now >= 0) setList(latest.without(now));
    }
    return undefined;
  }),
};

function positionOf(entry: string, count: number): number {
  const digits = /^(?:stash@\{(\d+)\}|(\d+))$/.exec(entry);
  if (!digits) throw refusal(`error: ${entry} is not a valid reference. Write it as stash@{0}.`);
  const position = Number(digits[1] ?? digits[2]);
  if (position < count) return position;
  throw refusal(count === 0 ? 'No stash entries found.' : `fatal: log for 'stash' only has ${count} entries`);
}

function putAside(workspace: Workspace, args: Arguments): { saved: Stash; state: Workspace['state'] } {
  const { state, head, headRoot } = workspace;
  requireNoOpenMerge(state, 'stashing');
  const untracked = args.has('all') || args.has('include-untracked') ? [] : untrackedTables(state);
  const wanted = changedTables(state.staged, state.working).filter((name) => !untracked.includes(name));
  const root = stageTables(state, wanted, { force: args.has('all') }).staged;
  if (root.address === head.root) throw refusal('No local changes to save');
  const stagedTables = state.staged.tableNames.filter((name) => !headRoot.table(name) && root.table(name));
  return {
    saved: {
      root: root.address,
      head: head.address,
      branch: branchRef(workspace.requireBranch()),
      message: head.message,
      stagedTables,
    },
    state: { ...state, staged: headRoot, working: copyTables(headRoot, state.working, changedTables(headRoot, root)) },
  };
}

function* bringBack(connection: Connection, workspace: Workspace, saved: Stash): Work {
  const { state } = workspace;
  const { store } = workspace.repository;
  const merged = yield* mergeSides(connection, {
    base: sideOfCommit(store, readCommit(store, saved.head)),
    ours: { root: state.working, source: state.working.address },
    theirs: { root: RootValue.load(store, saved.root), source: saved.root },
  });
  if (merged.blocked) {
    const tables = [...merged.tables, ...merged.schemaConflicts].map(({ table }) => table).join(', ');
    throw refusal(
      `error: The stash conflicts with changes to ${tables}, so it is kept. Apply it on a branch made from ${saved.head}, and merge that.`,
    );
  }
  workspace.state = stageTables({ ...state, working: merged.root }, saved.stagedTables, { force: true });
  yield* connection.transaction.saveWithPauses();
}

export const stashesTable: SystemTable = (scope, name) =>
  computedTable(name, columnsOf({ name: TEXT, stash_id: TEXT, branch: TEXT, hash: TEXT, commit_message: TEXT }), () =>
    scope
      .workspace()
      .refs.list(STASH_PREFIX)
      .flatMap(([pile, address]) =>
        new StashList(scope.repository.store, address).stashes.map(({ branch, head, message }, at) => [
          pile,
          `stash@{${at}}`,
          branch.replace(branchRef(''), ''),
          head,
          message,
        ]),
      ),
  );
