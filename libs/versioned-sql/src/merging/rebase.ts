import type { RebaseState } from '@rowhouse/history';
import { PAUSE, type Work } from '@rowhouse/sql';
import { BIGINT, type Row } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import type { BranchState } from '../repositories/snapshot.ts';
import type { Arguments } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';
import { columnsOf, type Procedure, TEXT } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { claimBranchName } from '../version-control/branches.ts';
import { commitStaged, hasStagedChanges } from '../version-control/commit.ts';
import { inTurn } from '../version-control/head-turn.ts';
import { resetHard } from '../version-control/staging.ts';
import { verifyBeforeCommit } from '../version-control/tests.ts';
import { hasLocalChanges } from './local-changes.ts';
import { requireNoOpenMerge, unmergedTables, writableWorkspace } from './open-merge.ts';
import { joinsPrevious, type RebaseStep, readPlan, withPlan } from './rebase-plan.ts';
import { isReadyToContinue, replay } from './replay.ts';

const CONTINUE = "dolt_rebase('--continue')";

export const rebase: Procedure = {
  columns: columnsOf({ status: BIGINT, message: TEXT }),
  options: ['interactive|i', 'empty=', 'continue', 'abort', 'skip-verification'],
  run: inTurn(function* (connection, args) {
    if (args.has('abort')) {
      new Rebase(connection).leave();
      return [[0, 'Interactive rebase aborted']];
    }
    if (args.has('continue')) return [yield* new Rebase(connection).resume()];
    const scratch = begin(connection, args);
    if (args.has('interactive')) {
      const advice = `adjust the rebase plan in the dolt_rebase table, then continue rebasing by calling ${CONTINUE}`;
      return [[0, `interactive rebase started on branch ${scratch}; ${advice}`]];
    }
    const running = new Rebase(connection);
    try {
      return [yield* running.resume()];
    } finally {
      // A KILL passes through here too, and must not leave the scratch branch behind.
      if (!running.settled) running.leave();
    }
  }),
};

/** Checks out a scratch branch at the upstream commit. The rebased branch stays as it is until the end. */
function begin(connection: Connection, args: Arguments): string {
  const workspace = writableWorkspace(connection);
  const { state, repository } = workspace;
  const empty = args.value('empty')?.toLowerCase() ?? 'drop';
  if (empty !== 'drop' && empty !== 'keep')
    throw refusal(`unsupported option for the empty flag (${empty}); only 'keep' or 'drop' are allowed`);
  if (args.positional.length !== 1) throw refusal('error: Please specify one branch or commit to rebase onto');
  if (state.rebase) throw refusal('A rebase is in progress. Continue or abort it first.');
  requireNoOpenMerge(state, 'rebasing');
  if (hasLocalChanges(workspace))
    throw refusal('cannot start a rebase with uncommitted changes. Commit or stash them first.');

  const branch = workspace.requireBranch();
  const head = workspace.resolveCommit(args.positional[0]);
  const staged = workspace.rootOf(head);
  const working = withPlan(staged, state.head, head);
  const scratch = claimBranchName(repository, `dolt_rebase_${branch}`, false);
  const progress: RebaseState = {
    preWorking: state.working.address,
    branch,
    onto: head.address,
    onEmpty: 'keep',
    onBecomesEmpty: empty,
    lastStep: 0,
    started: false,
    skipVerification: args.has('skip-verification'),
  };
  connection.transaction.save();
  connection.transaction.publish(repository, { branches: [[scratch, { head, staged, working, rebase: progress }]] });
  connection.checkOut(repository, scratch);
  return scratch;
}

/** A rebase in progress, on its scratch branch. */
class Rebase {
  /** Whether it has paused or ended in good order, so that an error needs no cleaning up. */
  settled = false;
  readonly #connection: Connection;
  readonly #workspace: Workspace;
  readonly #progress: RebaseState;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.#workspace = writableWorkspace(connection);
    const { rebase: progress } = this.#workspace.state;
    if (!progress) throw refusal('no rebase in progress');
    this.#progress = progress;
  }

  *resume(): Work<Row> {
    const workspace = this.#workspace;
    const { started, lastStep } = this.#progress;
    if (!isReadyToContinue(workspace, 'a rebase')) {
      throw refusal(
        `conflicts detected in tables ${unmergedTables(workspace.state).join(', ')}; resolve conflicts before continuing the rebase`,
      );
    }
    const plan = readPlan(workspace.working);
    const interrupted = workspace.state.merge && plan.find(({ order }) => order === lastStep);
    if (!interrupted && hasStagedChanges(workspace)) {
      throw refusal(`There are staged changes. Commit them, or amend the last commit, and then call ${CONTINUE}.`);
    }
    for (const step of plan.filter((one) => one === interrupted || !started || one.order > lastStep)) {
      if (step !== interrupted) yield* this.#stage(step);
      yield* this.#commit(step);
      if (step.action !== 'edit') continue;
      this.#publish(workspace.state);
      const advice = `You can now modify the working set and commit or amend. When done, call ${CONTINUE}.`;
      return [0, `edit action paused at commit ${step.hash} (${step.message}). ${advice}`];
    }
    return this.#finish();
  }

  /** Deletes the scratch branch, and returns to the rebased one, moving it if given a state. */
  leave(rebased?: BranchState): void {
    const { branch } = this.#progress;
    this.#publish(undefined, rebased && [branch, rebased]);
    this.#connection.checkOut(this.#workspace.repository, branch);
  }

  *#stage({ hash, order, message }: RebaseStep): Work {
    const workspace = this.#workspace;
    // Many small commits add up, though no one of them is large enough to pause.
    yield PAUSE;
    const commit = workspace.resolveCommit(hash);
    workspace.state = { ...workspace.state, rebase: { ...this.#progress, started: true, lastStep: order } };
    if (yield* replay(this.#connection, workspace, { kind: 'cherry-pick', commit, fromSpec: hash })) return;
    const { host } = this.#connection;
    const culprit = `while rebasing commit ${hash} (${message})`;
    if (workspace.state.merge?.unmergeable.length) {
      this.leave();
      throw refusal(
        `schema conflict detected ${culprit}. The rebase has been aborted. Align the schemas, then rebase again.`,
      );
    }
    if (
      !host.inTransaction &&
      !host.variable('dolt_allow_commit_conflicts') &&
      !host.variable('dolt_force_transaction_commit')
    ) {
      this.leave();
      throw refusal(
        `data conflicts from rebase, ${culprit}. The rebase has been aborted. To resolve them, set @@autocommit to 0 or @@dolt_allow_commit_conflicts to 1, and rebase again.`,
      );
    }
    this.#publish(workspace.state);
    throw refusal(
      `data conflict detected ${culprit}. Resolve the conflicts, stage the tables with dolt_add, then call ${CONTINUE}.`,
    );
  }

  *#commit(step: RebaseStep): Work {
    const workspace = this.#workspace;
    const { head } = workspace;
    const { onto, onBecomesEmpty, skipVerification } = this.#progress;
    // If every commit before it was dropped as empty, a squash must not rewrite the upstream's.
    const amend = joinsPrevious(step) && head.address !== onto;
    workspace.state = { ...workspace.state, merge: undefined };
    if (!hasStagedChanges(workspace) && onBecomesEmpty !== 'keep') return;
    if (!skipVerification) yield* verifyBeforeCommit(this.#connection);
    const original = workspace.resolveCommit(step.hash);
    const { author, authorTime, message } = amend ? head : original;
    const squashed = amend && step.action === 'squash' ? `${message}\n\n${original.message}` : message;
    commitStaged(this.#connection, workspace, {
      message: step.action === 'reword' ? step.message : squashed,
      author,
      authorTime,
      amend,
    });
  }

  #finish(): Row {
    const { head, headRoot, repository } = this.#workspace;
    const { branch, preWorking } = this.#progress;
    const former = repository.latest.branch(branch);
    if (former?.working.address !== preWorking) {
      throw refusal(
        `Branch ${branch} changed during the rebase, and finishing would lose that change. Abort the rebase and start it again.`,
      );
    }
    this.leave(resetHard(former, head, headRoot));
    return [0, `Successfully rebased and updated refs/heads/${branch}`];
  }

  /** Bypasses the transaction: a stop on conflicts is reported by an error, which must not undo it. */
  #publish(scratch: BranchState | undefined, other?: readonly [string, BranchState]): void {
    const workspace = this.#workspace;
    workspace.restart(workspace.snapshot, workspace.start, workspace.start);
    const branches = [[workspace.requireBranch(), scratch] as const, ...(other ? [other] : [])];
    this.#connection.transaction.publish(workspace.repository, { branches });
    this.#connection.transaction.save();
    this.settled = true;
  }
}
