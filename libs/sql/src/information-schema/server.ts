import { CHARSETS, COLLATIONS as KNOWN_COLLATIONS } from '@rowhouse/values';
import type { ScanProgress } from '../binder/environment.ts';
import { RESERVED_WORDS } from '../parser/reserved-words.ts';
import type { Listing } from './listing.ts';

export const CHARACTER_SETS: Listing = {
  columns: 'CHARACTER_SET_NAME DEFAULT_COLLATE_NAME DESCRIPTION MAXLEN:int',
  rows: () =>
    CHARSETS.map(({ name, defaultCollation, description, maxBytes }) => ({
      CHARACTER_SET_NAME: name,
      DEFAULT_COLLATE_NAME: defaultCollation,
      DESCRIPTION: description,
      MAXLEN: maxBytes,
    })),
};

export const COLLATIONS: Listing = {
  columns: 'COLLATION_NAME CHARACTER_SET_NAME ID:int IS_DEFAULT IS_COMPILED SORTLEN:int PAD_ATTRIBUTE',
  rows: () =>
    KNOWN_COLLATIONS.map(({ name, charset, id }) => ({
      COLLATION_NAME: name,
      CHARACTER_SET_NAME: charset,
      ID: id,
      IS_DEFAULT: CHARSETS.some((candidate) => candidate.defaultCollation === name) ? 'Yes' : '',
      IS_COMPILED: 'Yes',
      SORTLEN: 1,
      PAD_ATTRIBUTE: 'NO PAD',
    })),
};

/** Clients take InnoDB to mean that transactions and foreign keys work. */
export const ENGINES: Listing = {
  columns: 'ENGINE SUPPORT COMMENT TRANSACTIONS XA SAVEPOINTS',
  rows: () => [
    {
      ENGINE: 'InnoDB',
      SUPPORT: 'DEFAULT',
      COMMENT: "The name under which Rowhouse's storage is listed",
      TRANSACTIONS: 'YES',
      XA: 'NO',
      SAVEPOINTS: 'YES',
    },
  ],
};

export const PLUGINS: Listing = {
  columns: 'PLUGIN_NAME PLUGIN_VERSION PLUGIN_STATUS PLUGIN_TYPE PLUGIN_LIBRARY PLUGIN_LICENSE',
  rows: () =>
    ['mysql_native_password', 'caching_sha2_password'].map((name) => ({
      PLUGIN_NAME: name,
      PLUGIN_STATUS: 'ACTIVE',
      PLUGIN_TYPE: 'AUTHENTICATION',
    })),
};

export const KEYWORDS: Listing = {
  columns: 'WORD RESERVED:int',
  rows: () => [...RESERVED_WORDS].map((word) => ({ WORD: word.toUpperCase(), RESERVED: 1 })),
};

function stateOf(progress: ScanProgress | undefined): string {
  if (!progress) return 'executing';
  const { table, rows, total } = progress;
  return `executing; read ${rows}${total === undefined ? '' : ` of ${total}`} rows of ${table}`;
}

export const PROCESSLIST: Listing = {
  columns: 'ID:int USER HOST DB COMMAND TIME:int STATE INFO:text',
  rows: ({ context }) =>
    [...context.server.sessions.values()]
      .filter((other) => context.access?.allows('PROCESS') !== false || other.currentUser === context.currentUser)
      .map(({ connectionId, userName, host, database, activity }) => ({
        ID: connectionId,
        USER: userName,
        HOST: host,
        DB: database,
        COMMAND: activity.sql === undefined ? 'Sleep' : 'Query',
        TIME: Math.floor((Date.now() - activity.since) / 1000),
        STATE: activity.sql === undefined ? '' : stateOf(activity.progress),
        // Another's statement may hold a password.
        INFO: activity.sql?.replace(/\b(identified|set\s+password)\b.*/is, '$1 <secret>'),
      })),
};

/** Tools read these, though Rowhouse has no tablespaces, histograms or column privileges. */
export const ALWAYS_EMPTY: Readonly<Record<string, string>> = {
  FILES: `FILE_ID:int FILE_NAME FILE_TYPE TABLESPACE_NAME TABLE_CATALOG TABLE_SCHEMA TABLE_NAME LOGFILE_GROUP_NAME ENGINE
    FREE_EXTENTS:int TOTAL_EXTENTS:int EXTENT_SIZE:int INITIAL_SIZE:int MAXIMUM_SIZE:int STATUS EXTRA`,
  COLUMN_STATISTICS: 'SCHEMA_NAME TABLE_NAME COLUMN_NAME HISTOGRAM:text',
  COLUMN_PRIVILEGES: 'GRANTEE TABLE_CATALOG TABLE_SCHEMA TABLE_NAME COLUMN_NAME PRIVILEGE_TYPE IS_GRANTABLE',
};
