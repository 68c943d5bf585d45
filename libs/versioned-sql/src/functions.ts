import { isAncestor, mergeBase } from '@rowhouse/history';
import { type ScalarFunction, SqlError } from '@rowhouse/sql';
import { BOOLEAN, formatValue, type SqlType, type Value, varchar } from '@rowhouse/values';
import { refusal, translating } from './errors.ts';
import { VersionedSession } from './provider/session.ts';
import type { Connection } from './session/connection.ts';
import type { Workspace } from './transactions/workspace.ts';

/** The release of Dolt whose format and SQL these are. Scripts test it to learn what they may use. */
const DOLT_VERSION = '2.3.1';
const HASH = varchar(32);
const NAME = varchar(1023);

/** A function of strings, which gives NULL for a NULL. */
function define(
  arity: readonly [number, number],
  type: SqlType,
  compute: (connection: Connection, ...args: string[]) => Value,
): ScalarFunction {
  return {
    arity,
    volatility: 'statement',
    compile: (args, { source }, name) => ({
      type,
      nullable: true,
      evaluate(row) {
        if (!(source instanceof VersionedSession)) throw refusal(`${name}() needs a versioned database.`);
        const values = args.map((arg) => arg.evaluate(row));
        if (values.includes(null)) return null;
        return translating(() =>
          compute(source.connection, ...values.map((value, at) => formatValue(value, args[at].type))),
        );
      },
    }),
  };
}

function onWorkspace(
  arity: readonly [number, number],
  type: SqlType,
  compute: (workspace: Workspace, ...args: string[]) => Value,
): ScalarFunction {
  return define(arity, type, (connection, ...args) => compute(connection.scope().workspace(), ...args));
}

const hashOf = onWorkspace([1, 1], HASH, (workspace, revision) => workspace.resolveCommit(revision).address);

/** For the engine's `functions` option. */
export const versionControlFunctions: Readonly<Record<string, ScalarFunction>> = {
  active_branch: define([0, 0], NAME, (connection) =>
    connection.host.database === undefined
      ? null
      : (connection.findScope(connection.host.database)?.workspace().branch ?? null),
  ),
  hashof: hashOf,
  dolt_hashof: hashOf,
  dolt_hashof_db: onWorkspace(
    [0, 1],
    HASH,
    (workspace, revision = 'WORKING') => workspace.resolveRoot(revision).root.address,
  ),
  dolt_hashof_table: onWorkspace([1, 1], HASH, (workspace, given) => {
    const table = workspace.table(workspace.definitions.resolveName(given) ?? given);
    if (!table) throw new SqlError(1146, `table not found: ${given}`);
    return table.address;
  }),
  dolt_merge_base: onWorkspace([2, 2], HASH, (workspace, a, b) => {
    const base = mergeBase(workspace.repository.store, workspace.resolveCommit(a), workspace.resolveCommit(b));
    if (!base) throw refusal(`no common ancestor: ${a} and ${b} have unrelated histories.`);
    return base.address;
  }),
  has_ancestor: onWorkspace([2, 2], BOOLEAN, (workspace, revision, ancestor) =>
    Number(
      isAncestor(workspace.repository.store, workspace.resolveCommit(ancestor), workspace.resolveCommit(revision)),
    ),
  ),
  dolt_version: define([0, 0], NAME, () => DOLT_VERSION),
  dolt_storage_format: define([0, 0], NAME, () => 'NEW ( __DOLT__ )'),
};
