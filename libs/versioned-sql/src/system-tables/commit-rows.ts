import { isAddress } from '@rowhouse/chunks';
import { BRANCH_PREFIX, type Commit, isAncestor, log, REMOTE_PREFIX, readCommit, TAG_PREFIX } from '@rowhouse/history';
import { messageId } from '@rowhouse/prolly';
import { BIGINT_UNSIGNED, type Row, type Value } from '@rowhouse/values';
import { columnsOf, TEXT, TIMESTAMP, timeValue } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';

export const COMMITTER_COLUMNS = { committer: TEXT, email: TEXT, date: TIMESTAMP, message: TEXT };
export const AUTHOR_COLUMNS = { author: TEXT, author_email: TEXT, author_date: TIMESTAMP };

export function committerCells(commit: Commit | undefined): Row {
  return commit
    ? [commit.committer.name, commit.committer.email, timeValue(commit.commitTime), commit.message]
    : [null, null, null, null];
}

export function authorCells(commit: Commit | undefined): Row {
  return commit ? [commit.author.name, commit.author.email, timeValue(commit.authorTime)] : [null, null, null];
}

export const LOG_COLUMNS = columnsOf({
  commit_hash: TEXT,
  ...COMMITTER_COLUMNS,
  commit_order: BIGINT_UNSIGNED,
  parents: TEXT,
  refs: TEXT,
  signature: TEXT,
  ...AUTHOR_COLUMNS,
});

export interface LogStyle {
  readonly parents: boolean;
  readonly signature: boolean;
  readonly refs: 'short' | 'full' | 'no';
}

/** Makes rows of `LOG_COLUMNS`. */
export function logRowMaker({ refs, head }: Workspace, style: LogStyle): (commit: Commit) => Row {
  const shown = (prefix: string, name: string) => (style.refs === 'full' ? prefix + name : name);
  const labels = Map.groupBy(
    [
      ...[BRANCH_PREFIX, REMOTE_PREFIX].flatMap((prefix) =>
        refs.list(prefix).map(([name, address]) => ({ address, label: shown(prefix, name) })),
      ),
      ...refs.tags().map(([name, tag]) => ({ address: tag.commit, label: `tag: ${shown(TAG_PREFIX, name)}` })),
    ],
    ({ address }) => address,
  );
  return (commit) => {
    const names = labels
      .get(commit.address)
      ?.map(({ label }) => label)
      .join(', ');
    const decoration = names === undefined ? '' : (commit.address === head.address ? 'HEAD -> ' : '') + names;
    return [
      commit.address,
      ...committerCells(commit),
      commit.height,
      style.parents ? commit.parents.join(', ') : null,
      style.refs === 'no' ? '' : decoration,
      style.signature ? commit.signature : null,
      ...authorCells(commit),
    ];
  };
}

/** The commit that a filter's value names by its hash, if there is one. */
export function commitHashed({ repository: { store } }: Workspace, hash: Value): Commit | undefined {
  const chunk = typeof hash === 'string' && isAddress(hash) ? store.get(hash) : undefined;
  return chunk && messageId(chunk) === 'DCMT' ? readCommit(store, hash as Commit['address']) : undefined;
}

/** HEAD's history or, given a hash, only that commit of it. */
export function historyOf(workspace: Workspace, hash: Value | undefined): Iterable<Commit> {
  const { store } = workspace.repository;
  if (hash === undefined) return log(store, [workspace.head]);
  const commit = commitHashed(workspace, hash);
  return commit && isAncestor(store, commit, workspace.head) ? [commit] : [];
}

/** The first parent, unless there is none or a shallow clone lacks it. */
export function parentOf({ repository: { store } }: Workspace, commit: Commit): Commit | undefined {
  const [parent] = commit.parents;
  return parent === undefined || store.isGhost(parent) ? undefined : readCommit(store, parent);
}
