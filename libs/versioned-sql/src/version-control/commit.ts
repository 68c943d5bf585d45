import { type Commit, createCommit, type Person, problemsOf, readCommit } from '@rowhouse/history';
import { parseDatetime } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import type { Connection } from '../session/connection.ts';
import type { Workspace } from '../transactions/workspace.ts';

export interface CommitRequest {
  readonly message: string;
  /** The session's identity, when absent. */
  readonly author?: Person | undefined;
  readonly committer?: Person | undefined;
  /** Unix milliseconds. */
  readonly authorTime?: number | undefined;
  readonly commitTime?: number | undefined;
  /** Replaces the head instead of following it. */
  readonly amend?: boolean;
  /** Commits in spite of conflicts and violations. */
  readonly force?: boolean;
}

export function parseAuthor(text: string | undefined): Person | undefined {
  if (text === undefined) return undefined;
  const [, name, email] = /^\s*([^<>]*?)\s*<([^<>]+)>\s*$/.exec(text) ?? [];
  if (!name) throw refusal("Author not formatted correctly. Use 'Name <author@example.com>' format");
  return { name, email };
}

/** Unix milliseconds. A time without a zone is UTC. */
export function parseDate(text: string | undefined): number | undefined {
  if (text === undefined || text === '') return undefined;
  const zoned = /T.*(Z|[+-]\d\d:\d\d)$/.test(text);
  const time = zoned ? Date.parse(text) : Math.floor(Number(parseDatetime(text)?.value) / 1000);
  if (Number.isNaN(time))
    throw refusal(`error: '${text}' is not in a supported format. Write it as 2024-05-31T12:00:00Z.`);
  return time;
}

function requireResolved({ state }: Workspace): void {
  const problems = problemsOf(state.working);
  const stale = problems.length === 0 ? problemsOf(state.staged)[0] : undefined;
  if (stale)
    throw refusal(`error: the table ${stale.table} was staged before it was resolved. Stage it again, then commit.`);
  const conflicted = [
    ...problems.filter((table) => table.conflicts > 0).map(({ table }) => table),
    ...(state.merge?.unmergeable ?? []),
  ];
  if (conflicted.length > 0)
    throw refusal(`error: the table(s) ${conflicted.join(', ')} are in conflict. Resolve them, then commit.`);
  if (problems.length === 0) return;
  throw refusal(
    `error: the table(s) ${problems.map(({ table }) => table).join(', ')} have constraint violations. Resolve them, then commit.`,
  );
}

function requireStagedParents({ state: { staged } }: Workspace): void {
  const orphan = staged.foreignKeys.find(({ parent }) => parent.tags.length > 0 && !staged.table(parent.table));
  if (!orphan) return;
  throw refusal(
    `foreign key \`${orphan.name}\` requires the referenced table \`${orphan.parent.table}\`. Stage that table too.`,
  );
}

/** Whether a commit would record anything. Concluding a merge does, even when no table changed. */
export function hasStagedChanges({ state }: Workspace): boolean {
  return state.staged.address !== state.head.root || state.merge?.kind === 'merge';
}

/**
 * Commits what is staged, concludes any open merge, and moves the workspace's head. Catch the transaction up first,
 * and save it afterwards.
 */
export function commitStaged(connection: Connection, workspace: Workspace, request: CommitRequest): Commit {
  const { store } = workspace.repository;
  const { state } = workspace;
  if (!request.force) {
    requireResolved(workspace);
    requireStagedParents(workspace);
  }
  if (request.amend && state.merge)
    throw refusal('you are in the middle of a merge -- cannot amend. Commit or abort it first.');
  const followed = request.amend ? state.head.parents : [state.head.address];
  const merged = state.merge?.kind === 'merge' ? [state.merge.from] : [];
  const dateOf = (role: string) => parseDate(connection.host.variable(`dolt_${role}_date`) as string);
  const now = Date.now();
  const head = createCommit(store, {
    root: state.staged.address,
    parents: [...followed, ...merged].map((address) => readCommit(store, address)),
    message: request.message,
    author: request.author ?? connection.identity('author'),
    authorTime: request.authorTime ?? dateOf('author') ?? now,
    committer: request.committer ?? connection.identity('committer'),
    time: request.commitTime ?? dateOf('committer') ?? now,
  });
  workspace.state = { ...state, head, merge: undefined };
  return head;
}
