import { BRANCH_PREFIX, branchRef } from '@rowhouse/history';
import { SqlError, type TypedValue } from '@rowhouse/sql';
import { varchar } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { textOf } from './arguments.ts';
import type { Connection, Scope } from './connection.ts';

const NAME = /^(.+?)_(head_ref|head|working|staged|default_branch)$/;

function find(connection: Connection, name: string): [Scope, string] | undefined {
  const [, database, part] = NAME.exec(name.toLowerCase()) ?? [];
  const scope = database === undefined ? undefined : connection.findScope(database);
  return scope && [scope, part];
}

/** `@@shop_head_ref`, `@@shop_head`, `@@shop_working`, `@@shop_staged` and `@@shop_default_branch`. */
export function databaseVariable(connection: Connection, name: string): TypedValue | undefined {
  const [scope, part] = find(connection, name) ?? [];
  if (!scope) return undefined;
  const read = (): string => {
    if (part === 'default_branch') return scope.repository.defaultRevision ?? '';
    const { branch, state } = scope.workspace();
    if (part === 'head_ref') return branch === undefined ? '' : branchRef(branch);
    return state[part as 'head' | 'working' | 'staged'].address;
  };
  return { value: read(), type: varchar(16383) };
}

export function setDatabaseVariable(
  connection: Connection,
  name: string,
  value: TypedValue,
  level: 'session' | 'global',
): boolean {
  const [scope, part] = find(connection, name) ?? [];
  if (!scope) return false;
  if (part !== 'head_ref' && part !== 'default_branch')
    throw new SqlError(1238, `Variable '${name}' is a read only variable`);
  if (part === 'default_branch' && level === 'session') {
    throw new SqlError(1229, `Variable '${name}' is a GLOBAL variable and should be set with SET GLOBAL`);
  }
  const { repository } = scope;
  const given = textOf(value);
  const branch = repository.latest.refs.resolveBranchName(
    given.startsWith(BRANCH_PREFIX) ? given.slice(BRANCH_PREFIX.length) : given,
  );
  if (branch === undefined && (given !== '' || part === 'head_ref'))
    throw refusal(`branch not found: ${given}. Create it with dolt_branch first.`);
  if (part === 'default_branch') repository.defaultRevision = branch;
  else connection.checkOut(repository, branch as string);
  return true;
}
