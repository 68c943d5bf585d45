import { countDivergence } from '@rowhouse/history';
import { unsupported } from '@rowhouse/sql';
import { BIGINT } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { DataFolder } from '../repositories/data-folder.ts';
import type { Connection } from '../session/connection.ts';
import { columnsOf, type Extensions, type Procedure } from '../session/extensions.ts';
import { branch } from './branch.ts';
import { checkout } from './checkout.ts';
import { commit } from './commit.ts';
import { squashHistory } from './squash-history.ts';
import { add, clean, remove, reset } from './staging.ts';
import { tag } from './tag.ts';

const countCommits: Procedure = {
  columns: columnsOf({ ahead: BIGINT, behind: BIGINT }),
  options: ['from|f=', 'to|t='],
  readOnly: true,
  run(connection, args) {
    const workspace = connection.scope().workspace();
    const [from, to] = ['from', 'to'].map((option) => {
      const revision = args.value(option);
      if (revision === undefined) throw refusal(`missing ${option} ref. Give both --from and --to.`);
      return workspace.resolveCommit(revision);
    });
    const { ahead, behind } = countDivergence(workspace.repository.store, from, to);
    return [[ahead, behind]];
  },
};

function dataFolderOf({ repositories }: Connection): DataFolder {
  if (repositories instanceof DataFolder) return repositories;
  throw unsupported('dropped databases on this server');
}

const undrop: Procedure = {
  administrative: true,
  run(connection, { positional }) {
    const folder = dataFolderOf(connection);
    if (positional.length !== 1)
      throw refusal(`Name one database to restore. Dropped databases: ${folder.droppedNames().join(', ') || 'none'}`);
    folder.undrop(positional[0]);
  },
};

const purgeDropped: Procedure = {
  administrative: true,
  run(connection, { positional }) {
    if (positional.length > 0) throw refusal('dolt_purge_dropped_databases does not take any arguments');
    dataFolderOf(connection).purgeDropped();
  },
};

export const LOCAL_PROCEDURES: Extensions = {
  procedures: {
    dolt_add: add,
    dolt_branch: branch,
    dolt_checkout: checkout,
    dolt_clean: clean,
    dolt_commit: commit,
    dolt_count_commits: countCommits,
    dolt_purge_dropped_databases: purgeDropped,
    dolt_reset: reset,
    dolt_rm: remove,
    dolt_squash_history: squashHistory,
    dolt_tag: tag,
    dolt_undrop: undrop,
  },
};
