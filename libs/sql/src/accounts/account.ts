import type { AccountName } from '../parser/index.ts';

export type AuthenticationPlugin = 'mysql_native_password' | 'caching_sha2_password';

/** On the whole server if it names no database. */
export interface Grant {
  /** Without an object, a pattern in which `%` and `_` are wildcards. */
  readonly database?: string;
  readonly object?: string;
  /** Set when the object is not a table. */
  readonly routine?: 'procedure' | 'function';
  readonly privileges: readonly string[];
}

/** A user or a role; a role is a locked account. It is plain data, which can be stored as JSON. */
export interface AccountRecord extends AccountName {
  readonly plugin: AuthenticationPlugin;
  /** Empty when there is no password. */
  readonly verifier: string;
  readonly locked: boolean;
  readonly requireTls: boolean;
  readonly grants: readonly Grant[];
  readonly roles: readonly (AccountName & { readonly admin: boolean })[];
}

const TABLE = [
  'SELECT',
  'INSERT',
  'UPDATE',
  'DELETE',
  'CREATE',
  'DROP',
  'REFERENCES',
  'INDEX',
  'ALTER',
  'CREATE VIEW',
  'SHOW VIEW',
  'TRIGGER',
];
const ROUTINE = ['EXECUTE', 'ALTER ROUTINE'];
const DATABASE = [...TABLE, 'CREATE TEMPORARY TABLES', 'LOCK TABLES', 'CREATE ROUTINE', ...ROUTINE, 'EVENT'];
const SERVER = [
  ...DATABASE,
  'RELOAD',
  'SHUTDOWN',
  'PROCESS',
  'FILE',
  'SHOW DATABASES',
  'SUPER',
  'REPLICATION SLAVE',
  'REPLICATION CLIENT',
  'CREATE USER',
  'CREATE TABLESPACE',
  'CREATE ROLE',
  'DROP ROLE',
];

/** What ALL means at each level. GRANT OPTION is valid at every level, and never part of ALL. */
export const PRIVILEGES = { server: SERVER, database: DATABASE, table: TABLE, routine: ROUTINE } as const;

export const GRANT_OPTION = 'GRANT OPTION';

export function levelOf({ database, object, routine }: Omit<Grant, 'privileges'>): keyof typeof PRIVILEGES {
  if (database === undefined) return 'server';
  return object === undefined ? 'database' : routine ? 'routine' : 'table';
}

export const sameAccount = (a: AccountName, b: AccountName): boolean => a.user === b.user && a.host === b.host;

export function newAccount({ user, host }: AccountName): AccountRecord {
  return {
    user,
    host,
    plugin: 'mysql_native_password',
    verifier: '',
    locked: false,
    requireTls: false,
    grants: [],
    roles: [],
  };
}
