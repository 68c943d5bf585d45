import type { Address, WrittenFile } from '@rowhouse/chunks';
import {
  BRANCH_PREFIX,
  branchRef,
  type Commit,
  createCommit,
  initialRefs,
  type Person,
  problemsOf,
  RefMap,
  RootValue,
  WORKING_SET_PREFIX,
  workingSetRef,
} from '@rowhouse/history';
import type { Session } from '@rowhouse/sql';
import type { Repository } from '@rowhouse/versioned-sql';
import { PlatformError } from '../errors.ts';
import type { HostedStore } from '../hosted/open-snapshot.ts';
import type { TaskContext } from '../workers/task.ts';
import { type Stores, withStore } from './open.ts';
import { withSession } from './sql-session.ts';

export interface BranchPlace extends Stores {
  /** The database's name in SQL. */
  readonly name: string;
  readonly branch: string;
  /** Where the branch is taken to be. Null in an empty database, which is then given its first commit. */
  readonly commit: Address | null;
  readonly author: Person;
}

export interface StagedChanges<Result> {
  readonly start: Address;
  /** The same as `start` if nothing changed. */
  readonly commit: Address;
  readonly branches: readonly { readonly name: string; readonly head: Address }[];
  readonly files: WrittenFile[];
  readonly result: Result;
}

const MOST_NEW_BRANCHES = 50;

const refuse = (message: string): PlatformError =>
  new PlatformError('UNPROCESSABLE', `${message} Nothing was changed.`);

/** A session that may write, to refs of its own that end with it. */
export function onBranch<T>(
  store: HostedStore,
  { name, branch, commit, author }: BranchPlace,
  context: TaskContext,
  work: (session: Session, repository: Repository, start: RefMap) => Promise<T>,
): Promise<T> {
  const start = commit
    ? RefMap.load(store, store.root()).withBranch(branch, commit)
    : initialRefs(store, { author, time: Date.now(), branch });
  const place = { name, revision: branch, root: start.address, author };
  return withSession(store, place, context, (session, repository) => work(session, repository, start));
}

/** Commits what `work` leaves on the branch and, with `mayBranch`, on branches that it makes. No ref moves. */
export function stageChanges<Result>(
  input: BranchPlace & { readonly message: string; readonly mayBranch?: boolean },
  context: TaskContext,
  work: (session: Session) => Promise<Result>,
): Promise<StagedChanges<Result>> {
  const { branch, author, message, mayBranch } = input;
  return withStore(input, (store) =>
    onBranch(store, input, context, async (session, repository, before) => {
      const result = await work(session);
      const { refs } = repository.latest;
      const changed = before.changesTo(refs).map(({ ref }) => ref);
      const made = changed
        .flatMap((ref) => (mayBranch && ref.startsWith(BRANCH_PREFIX) ? ref.slice(BRANCH_PREFIX.length) : []))
        .filter((name) => !before.branch(name));
      if (made.length > MOST_NEW_BRANCHES) throw refuse(`SQL here may make ${MOST_NEW_BRANCHES} branches at most.`);
      const own = [branch, ...made].flatMap((name) => [branchRef(name), workingSetRef(name)]);
      const stray = changed.find((ref) => !own.includes(ref));
      if (stray || !refs.branch(branch)) {
        const ref = (stray ?? branch).replace(WORKING_SET_PREFIX, '').replace(/^refs\/\w+\//, '');
        throw refuse(
          `SQL here may only commit to ${branch}${mayBranch ? ' and to new branches' : ''}, but this changes ${ref}.`,
        );
      }
      const headOf = (name: string): Address => {
        const [head, set] = [refs.branch(name) as Commit, refs.workingSet(name)];
        if (set && (set.merge || set.rebase || problemsOf(RootValue.load(store, set.working)).length > 0))
          throw refuse('This SQL leaves a merge unfinished, or conflicts unresolved.');
        if (!set || set.working === head.root) return head.address;
        return createCommit(store, { root: set.working, parents: [head], message, author, time: Date.now() }).address;
      };
      const [start, commit] = [(before.branch(branch) as Commit).address, headOf(branch)];
      const branches = made.map((name) => ({ name, head: headOf(name) }));
      return {
        start,
        commit,
        branches,
        files: store.stage([start, commit, ...branches.map(({ head }) => head)]),
        result,
      };
    }),
  );
}
