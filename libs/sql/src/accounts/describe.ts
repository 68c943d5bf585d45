import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import { type Account, type AccountName, quoteName, quoteString } from '../parser/index.ts';
import { type AccountRecord, GRANT_OPTION, type Grant, levelOf, PRIVILEGES, sameAccount } from './account.ts';
import type { Accounts } from './accounts.ts';

export interface AccountDescription {
  readonly account: string;
  readonly lines: readonly string[];
}

export function accountsOf(context: StatementContext): Accounts {
  if (!context.server.accounts) throw unsupported('accounts on a server that keeps none of its own');
  return context.server.accounts;
}

export function resolveAccount(account: Account, { currentUser }: StatementContext): AccountName {
  if (account !== 'current') return account;
  const at = currentUser.lastIndexOf('@');
  return { user: currentUser.slice(0, at), host: currentUser.slice(at + 1) };
}

export function noSuchGrant({ user, host }: AccountName): SqlError {
  return new SqlError(1141, `There is no such grant defined for user '${user}' on host '${host}'`);
}

const printAccount = ({ user, host }: AccountName): string => `${quoteName(user)}@${quoteName(host)}`;

function readable(account: Account, context: StatementContext): AccountRecord {
  const name = resolveAccount(account, context);
  if (!sameAccount(name, resolveAccount('current', context))) context.catalog.require('CREATE USER');
  const record = accountsOf(context).find(name);
  if (!record) throw noSuchGrant(name);
  return record;
}

function printGrant(grant: Grant, account: AccountName): string {
  const all = PRIVILEGES[levelOf(grant)];
  const held = all.filter((privilege) => grant.privileges.includes(privilege));
  const privileges = held.length === all.length ? 'ALL PRIVILEGES' : held.join(', ') || 'USAGE';
  const level = [grant.database, grant.object].map((name) => (name === undefined ? '*' : quoteName(name))).join('.');
  const option = grant.privileges.includes(GRANT_OPTION) ? ' WITH GRANT OPTION' : '';
  return `GRANT ${privileges} ON ${grant.routine ? `${grant.routine.toUpperCase()} ` : ''}${level} TO ${printAccount(account)}${option}`;
}

export function describeGrants(account: Account, context: StatementContext): AccountDescription {
  if (account === 'current' && !context.server.accounts?.find(resolveAccount(account, context)))
    return describeOutsider(context);
  const record = readable(account, context);
  const onServer = record.grants.find((grant) => grant.database === undefined) ?? { privileges: [] };
  const lines = [onServer, ...record.grants.filter((grant) => grant !== onServer)].map((grant) =>
    printGrant(grant, record),
  );
  for (const role of record.roles)
    lines.push(`GRANT ${printAccount(role)} TO ${printAccount(record)}${role.admin ? ' WITH ADMIN OPTION' : ''}`);
  return { account: `${record.user}@${record.host}`, lines };
}

/** A session whose rights come from the program that opened it. */
function describeOutsider(context: StatementContext): AccountDescription {
  const privileges = [...PRIVILEGES.server, GRANT_OPTION].filter(
    (privilege) => context.access?.allows(privilege) ?? true,
  );
  return { account: context.currentUser, lines: [printGrant({ privileges }, resolveAccount('current', context))] };
}

export function describeUser(account: Account, context: StatementContext): AccountDescription {
  const record = readable(account, context);
  const secret = context.access?.allows('CREATE USER') === false ? '<secret>' : record.verifier;
  const identity = `IDENTIFIED WITH '${record.plugin}'${record.verifier && ` AS ${quoteString(secret)}`}`;
  const line = `CREATE USER ${printAccount(record)} ${identity} REQUIRE ${record.requireTls ? 'SSL' : 'NONE'} ACCOUNT ${record.locked ? 'LOCK' : 'UNLOCK'}`;
  return { account: `${record.user}@${record.host}`, lines: [line] };
}
