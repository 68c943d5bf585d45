import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import type { Account, AccountName, AccountStatement, GrantLevel } from '../parser/index.ts';
import { type AccountRecord, GRANT_OPTION, type Grant, levelOf, PRIVILEGES, sameAccount } from './account.ts';
import { accountsOf, noSuchGrant, resolveAccount } from './describe.ts';

type Statement<Kind> = AccountStatement & { readonly kind: Kind };
type Records = readonly AccountRecord[];
type Place = Omit<Grant, 'privileges'>;

const unknownAccount = ({ user, host }: AccountName): SqlError =>
  new SqlError(3523, `Unknown authorization ID \`${user}\`@\`${host}\``);

function changeEach(
  records: Records,
  accounts: readonly Account[],
  context: StatementContext,
  missing: (name: AccountName) => SqlError,
  change: (account: AccountRecord) => AccountRecord,
): Records {
  const names = accounts.map((account) => resolveAccount(account, context));
  const absent = names.find((name) => !records.some((record) => sameAccount(record, name)));
  if (absent) throw missing(absent);
  return records.map((record) => (names.some((name) => sameAccount(record, name)) ? change(record) : record));
}

function placeOf({ database, object, routine }: GrantLevel, context: StatementContext): Place {
  if (database === undefined) return {};
  return { database: database === 'current' ? context.catalog.databaseName() : database.name, object, routine };
}

function samePlace(a: Place, b: Place): boolean {
  return (
    a.database?.toLowerCase() === b.database?.toLowerCase() &&
    a.object?.toLowerCase() === b.object?.toLowerCase() &&
    a.routine === b.routine
  );
}

function expand(privileges: readonly string[], place: Place): string[] {
  const level = levelOf(place);
  return privileges.flatMap((privilege) => {
    if (privilege === 'ALL') return PRIVILEGES[level];
    if (privilege === 'USAGE') return [];
    if (privilege === GRANT_OPTION || PRIVILEGES[level].includes(privilege)) return privilege;
    if (!PRIVILEGES.server.includes(privilege)) throw unsupported(`the privilege ${privilege}`);
    if (level === 'database') throw new SqlError(1221, 'Incorrect usage of DB GRANT and GLOBAL PRIVILEGES');
    throw new SqlError(1144, `Illegal GRANT/REVOKE command; ${privilege} does not apply to a ${level}`);
  });
}

/** Nobody passes on more than they hold. A pattern may reach databases beyond the granter's own, so it needs a grant on the same pattern, or on all. */
function requireGrantable(privileges: readonly string[], place: Place, context: StatementContext): void {
  const { access } = context;
  const isPattern = levelOf(place) === 'database' && /(?<!\\)[%_]/.test(place.database ?? '');
  const own = accountsOf(context)
    .withRoles(resolveAccount('current', context))
    .flatMap((account) => account.grants);
  for (const privilege of [GRANT_OPTION, ...privileges]) {
    if (
      access?.allows(privilege) !== false ||
      own.some((grant) => samePlace(grant, place) && grant.privileges.includes(privilege))
    )
      continue;
    context.catalog.require(privilege, isPattern ? undefined : place.database, place.object);
  }
}

export function changePrivileges(
  records: Records,
  statement: Statement<'grant' | 'revoke'>,
  context: StatementContext,
): Records {
  const { kind, level, accounts } = statement;
  if (!level) {
    context.catalog.require('CREATE USER');
    return changeEach(records, accounts, context, noSuchGrant, (account) => ({ ...account, grants: [] }));
  }
  const place = placeOf(level, context);
  const privileges = expand(statement.privileges, place);
  requireGrantable(privileges, place, context);
  const missing =
    kind === 'grant'
      ? () => new SqlError(1410, 'You are not allowed to create a user with GRANT. Use CREATE USER first')
      : noSuchGrant;
  return changeEach(records, accounts, context, missing, (account) => {
    const before = account.grants.find((grant) => samePlace(grant, place));
    if (kind === 'revoke' && !before && place.database !== undefined) throw noSuchGrant(account);
    const held = new Set(before?.privileges);
    for (const privilege of privileges) held[kind === 'grant' ? 'add' : 'delete'](privilege);
    const after = { ...place, privileges: [...held] };
    const grants = before ? account.grants.with(account.grants.indexOf(before), after) : [...account.grants, after];
    return { ...account, grants: grants.filter((grant) => grant.privileges.length > 0) };
  });
}

export function changeRoles(
  records: Records,
  { kind, roles, accounts, admin }: Statement<'grantRole' | 'revokeRole'>,
  context: StatementContext,
): Records {
  const store = accountsOf(context);
  const own = store.withRoles(resolveAccount('current', context)).flatMap((account) => account.roles);
  for (const role of roles) {
    if (!own.some((held) => held.admin && sameAccount(held, role))) context.catalog.require('SUPER');
    if (!store.find(role)) throw unknownAccount(role);
  }
  return changeEach(records, accounts, context, unknownAccount, (account) => {
    const others = account.roles.filter((held) => !roles.some((role) => sameAccount(role, held)));
    if (kind === 'revokeRole') return { ...account, roles: others };
    if (roles.some((role) => store.withRoles(role).includes(account))) {
      throw new SqlError(
        4027,
        `The GRANT would create a loop: \`${account.user}\`@\`${account.host}\` is already granted to that role`,
      );
    }
    const wasAdmin = (role: AccountName): boolean =>
      account.roles.some((held) => held.admin && sameAccount(held, role));
    return { ...account, roles: [...others, ...roles.map((role) => ({ ...role, admin: admin || wasAdmin(role) }))] };
  });
}
