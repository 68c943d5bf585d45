import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import type { AccountName, AccountStatement, Credentials, UserOptions } from '../parser/index.ts';
import { type AccountRecord, newAccount, sameAccount } from './account.ts';
import { resolveAccount } from './describe.ts';
import { isVerifier, makeVerifier } from './passwords.ts';

type Statement<Kind> = AccountStatement & { readonly kind: Kind };
type Records = readonly AccountRecord[];

const LONGEST_USER = 32;
const LONGEST_HOST = 255;

/** An error, or under IF [NOT] EXISTS a note. */
function fail(operation: string, { user, host }: AccountName, context: StatementContext, tolerated = false): void {
  const message = `Operation ${operation} failed for '${user}'@'${host}'`;
  if (!tolerated) throw new SqlError(1396, message);
  context.warn(1396, message, 'Note');
}

function checkLengths({ user, host }: AccountName): void {
  if (user.length > LONGEST_USER)
    throw new SqlError(1470, `String '${user}' is too long for user name (should be no longer than ${LONGEST_USER})`);
  if (host.length > LONGEST_HOST)
    throw new SqlError(1470, `The host name is too long (should be no longer than ${LONGEST_HOST})`);
}

function changed(account: AccountRecord, credentials: Credentials | undefined, options: UserOptions): AccountRecord {
  if (!credentials) return { ...account, ...options };
  const plugin = credentials.plugin ?? account.plugin;
  if (plugin !== 'mysql_native_password' && plugin !== 'caching_sha2_password')
    throw new SqlError(1524, `Plugin '${plugin}' is not loaded`);
  const verifier = credentials.verifier ?? makeVerifier(plugin, credentials.password ?? '');
  if (!isVerifier(plugin, verifier)) {
    throw new SqlError(
      1827,
      "The password hash doesn't have the expected format. Give the password with IDENTIFIED BY",
    );
  }
  return { ...account, ...options, plugin, verifier };
}

function requireUserOrRolePrivilege(role: boolean, verb: 'CREATE' | 'DROP', context: StatementContext): boolean {
  const onlyRoles = role && context.access?.allows('CREATE USER') === false;
  context.catalog.require(onlyRoles ? `${verb} ROLE` : 'CREATE USER');
  return onlyRoles;
}

export function createUsers(
  records: Records,
  { role, users, ifNotExists, options }: Statement<'createUser'>,
  context: StatementContext,
): Records {
  requireUserOrRolePrivilege(role, 'CREATE', context);
  const result = [...records];
  for (const { account, credentials } of users) {
    const name = resolveAccount(account, context);
    checkLengths(name);
    if (result.some((other) => sameAccount(other, name)))
      fail(role ? 'CREATE ROLE' : 'CREATE USER', name, context, ifNotExists);
    else result.push(role ? { ...newAccount(name), locked: true } : changed(newAccount(name), credentials, options));
  }
  return result;
}

export function alterUsers(
  records: Records,
  { users, ifExists, options }: Statement<'alterUser'>,
  context: StatementContext,
): Records {
  const result = [...records];
  for (const { account, credentials } of users) {
    const name = resolveAccount(account, context);
    const ownPassword =
      sameAccount(name, resolveAccount('current', context)) &&
      Object.keys(options).length === 0 &&
      !credentials?.plugin;
    if (!ownPassword) context.catalog.require('CREATE USER');
    const at = result.findIndex((other) => sameAccount(other, name));
    if (at < 0) fail('ALTER USER', name, context, ifExists);
    else result[at] = changed(result[at], credentials, options);
  }
  return result;
}

export function dropUsers(
  records: Records,
  { role, accounts, ifExists }: Statement<'dropUser'>,
  context: StatementContext,
): Records {
  const onlyRoles = requireUserOrRolePrivilege(role, 'DROP', context);
  const names = accounts.map((account) => resolveAccount(account, context));
  for (const name of names) {
    const record = records.find((other) => sameAccount(other, name));
    if (!record) fail(role ? 'DROP ROLE' : 'DROP USER', name, context, ifExists);
    else if (onlyRoles && !record.locked) context.catalog.require('CREATE USER');
  }
  const stays = (account: AccountName): boolean => !names.some((name) => sameAccount(name, account));
  return records.filter(stays).map((account) => ({ ...account, roles: account.roles.filter(stays) }));
}

export function renameUsers(
  records: Records,
  { renames }: Statement<'renameUser'>,
  context: StatementContext,
): Records {
  context.catalog.require('CREATE USER');
  return renames.reduce((current, { from, to }) => {
    const name = resolveAccount(from, context);
    checkLengths(to);
    if (!current.some((other) => sameAccount(other, name)) || current.some((other) => sameAccount(other, to)))
      fail('RENAME USER', name, context);
    const renamed = <Named extends AccountName>(account: Named): Named =>
      sameAccount(account, name) ? { ...account, ...to } : account;
    return current.map((account) => ({ ...renamed(account), roles: account.roles.map(renamed) }));
  }, records);
}
