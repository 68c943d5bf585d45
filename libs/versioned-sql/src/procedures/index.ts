import { countDivergence, findColumn } from '@rowhouse/history';
import { unsupported } from '@rowhouse/sql';
import { BIGINT } from '@rowhouse/values';
import { withForeignKeysInStep } from '../ddl/foreign-keys.ts';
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

/** Mends two branches that gave one column different tags, and so cannot be diffed. */
const updateColumnTag: Procedure = {
  administrative: true,
  run(connection, { positional }) {
    const [given, column, digits] = positional;
    if (positional.length !== 3 || !/^\d{1,15}$/.test(digits))
      throw refusal('dolt_update_column_tag takes a table, a column and a whole number.');
    const workspace = connection.scope().workspace();
    const { working } = workspace;
    const name = working.resolveName(given) ?? given;
    const table = working.table(name);
    const position = table ? findColumn(table.schema, column) : -1;
    if (!table || position < 0) throw refusal(`column ${given}.${column} does not exist`);
    const tag = Number(digits);
    const holder = table.schema.columns.find((other, at) => other.tag === tag && at !== position);
    if (holder) throw refusal(`Column ${holder.name} already has the tag ${tag}. Choose another.`);
    const columns = table.schema.columns.with(position, { ...table.schema.columns[position], tag });
    workspace.working = withForeignKeysInStep(
      working.withTable(name, table.with({ schema: { ...table.schema, columns } })),
      name,
    );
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
    dolt_update_column_tag: updateColumnTag,
  },
};
