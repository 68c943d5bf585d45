import { BRANCH_PREFIX, REMOTE_PREFIX, readCommit } from '@rowhouse/history';
import { computedTable } from '@rowhouse/sql';
import { BOOLEAN, JSON_TYPE, Json } from '@rowhouse/values';
import { isDirty } from '../repositories/snapshot.ts';
import { columnsOf, type SystemTable, TEXT, TIMESTAMP, timeValue } from '../session/extensions.ts';
import { authorCells, committerCells } from './commit-rows.ts';

const HEAD_COLUMNS = {
  name: TEXT,
  hash: TEXT,
  latest_committer: TEXT,
  latest_committer_email: TEXT,
  latest_commit_date: TIMESTAMP,
  latest_commit_message: TEXT,
};
const AUTHOR_COLUMNS = { latest_author: TEXT, latest_author_email: TEXT, latest_author_date: TIMESTAMP };

export const branchesTable: SystemTable = (scope, name) =>
  computedTable(
    name,
    columnsOf({ ...HEAD_COLUMNS, remote: TEXT, branch: TEXT, dirty: BOOLEAN, ...AUTHOR_COLUMNS }),
    function* () {
      const workspace = scope.workspace();
      const upstreams = new Map(Object.entries(scope.repository.settings.branches));
      for (const branch of workspace.refs.branchNames()) {
        const state = branch === workspace.branch ? workspace.state : workspace.snapshot.branch(branch);
        if (!state) continue;
        const upstream = upstreams.get(branch);
        const followed = [upstream?.remote ?? '', upstream?.head.slice(BRANCH_PREFIX.length) ?? ''];
        yield [
          branch,
          state.head.address,
          ...committerCells(state.head),
          ...followed,
          Number(isDirty(state)),
          ...authorCells(state.head),
        ];
      }
    },
  );

export const remoteBranchesTable: SystemTable = (scope, name) =>
  computedTable(name, columnsOf({ ...HEAD_COLUMNS, ...AUTHOR_COLUMNS }), () =>
    scope
      .workspace()
      .refs.list(REMOTE_PREFIX)
      .map(([branch, address]) => {
        const head = readCommit(scope.repository.store, address);
        return [`remotes/${branch}`, address, ...committerCells(head), ...authorCells(head)];
      }),
  );

export const tagsTable: SystemTable = (scope, name) =>
  computedTable(
    name,
    columnsOf({ tag_name: TEXT, tag_hash: TEXT, tagger: TEXT, email: TEXT, date: TIMESTAMP, message: TEXT }),
    () =>
      scope
        .workspace()
        .refs.tags()
        .map(([tag, { commit, tagger, time, userTime, message }]) => [
          tag,
          commit,
          tagger.name,
          tagger.email,
          timeValue(userTime ?? time),
          message,
        ]),
  );

const json = (value: unknown): Json => Json.parse(JSON.stringify(value));

export const remotesTable: SystemTable = ({ repository }, name) =>
  computedTable(name, columnsOf({ name: TEXT, url: TEXT, fetch_specs: JSON_TYPE, params: JSON_TYPE }), () =>
    Object.values(repository.settings.remotes).map((remote) => [
      remote.name,
      remote.url,
      json(remote.fetch_specs ?? []),
      json(remote.params ?? {}),
    ]),
  );

export const backupsTable: SystemTable = ({ repository }, name) =>
  computedTable(name, columnsOf({ name: TEXT, url: TEXT, params: JSON_TYPE }), () =>
    Object.values(repository.settings.backups).map((backup) => [backup.name, backup.url, json(backup.params ?? {})]),
  );
