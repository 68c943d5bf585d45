import { type AccountRecord, type Grant, levelOf } from '../accounts/account.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { CATALOG, type Listing, yesOrNo } from './listing.ts';

const MYSQL_DATABASE = 'mysql';

/** Every account for a user who may read the `mysql` database, and otherwise the user's own. */
export function visibleAccounts({ server, access, currentUser }: StatementContext): readonly AccountRecord[] {
  const all = server.accounts?.list() ?? [];
  return access?.allows('SELECT', MYSQL_DATABASE) === false
    ? all.filter(({ user, host }) => `${user}@${host}` === currentUser)
    : all;
}

function privileges(level: ReturnType<typeof levelOf>, columns: string): Listing {
  const rowsOf = ({ user, host }: AccountRecord, grant: Grant) =>
    grant.privileges
      .filter((privilege) => privilege !== 'GRANT OPTION')
      .map((privilege) => ({
        GRANTEE: `'${user}'@'${host}'`,
        TABLE_CATALOG: CATALOG,
        TABLE_SCHEMA: grant.database,
        TABLE_NAME: grant.object,
        PRIVILEGE_TYPE: privilege,
        IS_GRANTABLE: yesOrNo(grant.privileges.includes('GRANT OPTION')),
      }));
  return {
    columns: `GRANTEE TABLE_CATALOG ${columns} PRIVILEGE_TYPE IS_GRANTABLE`,
    rows: ({ context }) =>
      visibleAccounts(context).flatMap((account) =>
        account.grants.filter((grant) => levelOf(grant) === level).flatMap((grant) => rowsOf(account, grant)),
      ),
  };
}

export const USER_PRIVILEGES = privileges('server', '');
export const SCHEMA_PRIVILEGES = privileges('database', 'TABLE_SCHEMA');
export const TABLE_PRIVILEGES = privileges('table', 'TABLE_SCHEMA TABLE_NAME');

function grantListing(level: ReturnType<typeof levelOf>, columns: string): Listing {
  return {
    columns,
    rows: ({ context }) =>
      visibleAccounts(context).flatMap(({ host, user, grants }) =>
        grants
          .filter((grant) => levelOf(grant) === level)
          .map(({ database, object, privileges }) => ({
            Host: host,
            Db: database,
            User: user,
            Table_name: object,
            Table_priv: privileges.join(),
            Column_priv: '',
          })),
      ),
  };
}

/** The part of MySQL's own database that people query. Password verifiers are never shown. */
export const ACCOUNT_LISTINGS: ReadonlyMap<string, Listing> = new Map<string, Listing>([
  [
    'user',
    {
      columns: 'Host User plugin account_locked ssl_type',
      rows: ({ context }) =>
        visibleAccounts(context).map(({ host, user, plugin, locked, requireTls }) => ({
          Host: host,
          User: user,
          plugin,
          account_locked: locked ? 'Y' : 'N',
          ssl_type: requireTls ? 'ANY' : '',
        })),
    },
  ],
  [
    'role_edges',
    {
      columns: 'FROM_HOST FROM_USER TO_HOST TO_USER WITH_ADMIN_OPTION',
      rows: ({ context }) =>
        visibleAccounts(context).flatMap(({ host, user, roles }) =>
          roles.map((role) => ({
            FROM_HOST: role.host,
            FROM_USER: role.user,
            TO_HOST: host,
            TO_USER: user,
            WITH_ADMIN_OPTION: role.admin ? 'Y' : 'N',
          })),
        ),
    },
  ],
  ['db', grantListing('database', 'Host Db User')],
  ['tables_priv', grantListing('table', 'Host Db User Table_name Grantor Table_priv Column_priv')],
  ['columns_priv', { columns: 'Host Db User Table_name Column_name Column_priv', rows: () => [] }],
]);
