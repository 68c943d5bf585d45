import { BIGINT_UNSIGNED, BOOLEAN, DEFAULT_COLLATION, findCharset, findCollation, varchar } from '@rowhouse/values';
import { isTimeZone } from '../expressions/index.ts';
import type { SystemVariable } from '../source/index.ts';
import { DEFAULT_SQL_MODE, normalizeSqlMode } from './sql-mode.ts';

export interface VariableDefinition extends SystemVariable {
  /** Gives a text's canonical spelling, or `undefined` to refuse it. */
  readonly normalize?: (text: string) => string | undefined;
  readonly nullable?: boolean;
}

/** Clients choose their dialect by this number. */
export const MYSQL_VERSION = '8.0.36';

export const DIALECTS = ['mysql', 'postgres', 'tsql'] as const;
export type DialectName = (typeof DIALECTS)[number];

const TEXT = varchar(1024);
const MEBIBYTE = 2 ** 20;

type Extras = Partial<VariableDefinition>;

function define(name: string, value: string | number | bigint | boolean, extras: Extras = {}): VariableDefinition {
  const type = typeof value === 'string' ? TEXT : typeof value === 'boolean' ? BOOLEAN : BIGINT_UNSIGNED;
  return { name, type, default: typeof value === 'boolean' ? Number(value) : value, scope: 'both', ...extras };
}

function oneOf(...choices: string[]): Extras {
  return { normalize: (text) => choices.find((choice) => choice.toLowerCase() === text.toLowerCase()) };
}

const FIXED: Extras = { scope: 'global', readOnly: true };
const GLOBAL: Extras = { scope: 'global' };
const CHARSET: Extras = { normalize: (text) => findCharset(text)?.name };
const COLLATION: Extras = { normalize: (text) => findCollation(text)?.name };

/** Those that change what the engine or its server does. */
const EFFECTIVE = [
  define('auto_increment_increment', 1),
  define('auto_increment_offset', 1),
  define('autocommit', true),
  define('block_encryption_mode', 'aes-128-ecb', {
    normalize: (text) => /^aes-(128|192|256)-(ecb|cbc|cfb(1|8|128)|ofb)$/.exec(text.toLowerCase())?.[0],
  }),
  define('character_set_client', 'utf8mb4', CHARSET),
  define('character_set_connection', 'utf8mb4', CHARSET),
  define('character_set_results', 'utf8mb4', { ...CHARSET, nullable: true }),
  define('collation_connection', DEFAULT_COLLATION, COLLATION),
  define('collation_server', DEFAULT_COLLATION, COLLATION),
  define('cte_max_recursion_depth', 1000),
  define('default_week_format', 0),
  define('dialect', 'mysql', { ...oneOf(...DIALECTS), scope: 'session' }),
  define('div_precision_increment', 4),
  define('event_scheduler', 'OFF', { ...oneOf('ON', 'OFF'), ...GLOBAL }),
  define('foreign_key_checks', true),
  define('group_concat_max_len', 1024),
  define('innodb_lock_wait_timeout', 50),
  define('local_infile', true, GLOBAL),
  define('max_allowed_packet', 64 * MEBIBYTE),
  define('max_connections', 1000, GLOBAL),
  define('max_error_count', 1024),
  define('max_execution_time', 0),
  define('max_prepared_stmt_count', 16_382, GLOBAL),
  define('max_sp_recursion_depth', 0),
  define('query_memory_limit', 256 * MEBIBYTE),
  define('read_only', false, GLOBAL),
  define('sql_mode', DEFAULT_SQL_MODE, { normalize: normalizeSqlMode }),
  define('sql_notes', true),
  define('sql_safe_updates', false),
  define('sql_select_limit', 2n ** 64n - 1n),
  define('time_zone', 'SYSTEM', { normalize: (text) => (isTimeZone(text) ? text : undefined) }),
  define('transaction_read_only', false),
  define('wait_timeout', 28_800),
];

/** Facts that clients ask for. */
const DESCRIPTIVE = [
  define('character_set_filesystem', 'binary', { readOnly: true }),
  define('character_set_system', 'utf8mb3', FIXED),
  define('default_authentication_plugin', 'mysql_native_password', FIXED),
  define('explicit_defaults_for_timestamp', true, { readOnly: true }),
  define('default_collation_for_utf8mb4', 'utf8mb4_0900_ai_ci', { readOnly: true }),
  define('enforce_gtid_consistency', 'OFF', FIXED),
  define('gtid_executed', '', FIXED),
  define('gtid_mode', 'OFF', FIXED),
  define('have_ssl', 'DISABLED', FIXED),
  define('hostname', 'localhost', FIXED),
  define('init_connect', '', FIXED),
  define('innodb_autoinc_lock_mode', 2, FIXED),
  define('innodb_default_row_format', 'dynamic', FIXED),
  define('innodb_read_only', false, FIXED),
  define('innodb_version', MYSQL_VERSION, FIXED),
  define('lc_messages', 'en_US', oneOf('en_US')),
  define('lc_time_names', 'en_US', oneOf('en_US')),
  define('license', 'Apache-2.0', FIXED),
  define('log_bin', false, FIXED),
  define('lower_case_file_system', false, FIXED),
  define('lower_case_table_names', 2, FIXED),
  define('performance_schema', false, FIXED),
  define('port', 0, FIXED),
  define('protocol_version', 10, FIXED),
  define('secure_file_priv', 'NULL', FIXED),
  define('server_id', 1, FIXED),
  define('socket', '', FIXED),
  define('sql_auto_is_null', false, { readOnly: true }),
  define('sql_generate_invisible_primary_key', false, { readOnly: true }),
  define('sql_require_primary_key', false, { readOnly: true }),
  define('system_time_zone', 'UTC', FIXED),
  define('version', `${MYSQL_VERSION}-Rowhouse`, FIXED),
  define('version_comment', 'Rowhouse', FIXED),
  define('version_compile_machine', process.arch, FIXED),
  define('version_compile_os', process.platform, FIXED),
];

/** Hints that drivers and dumps set. Doing without them changes no result. */
const ADVISORY = [
  define('binlog_format', 'ROW', oneOf('ROW', 'STATEMENT', 'MIXED')),
  define('bulk_insert_buffer_size', 8 * MEBIBYTE),
  define('character_set_database', 'utf8mb4', CHARSET),
  define('character_set_server', 'utf8mb4', CHARSET),
  define('collation_database', DEFAULT_COLLATION, COLLATION),
  define('default_storage_engine', 'InnoDB'),
  define('default_tmp_storage_engine', 'InnoDB'),
  define('eq_range_index_dive_limit', 200),
  define('gtid_purged', '', GLOBAL),
  define('information_schema_stats_expiry', 0),
  define('innodb_file_per_table', true, GLOBAL),
  define('innodb_flush_log_at_trx_commit', 1, GLOBAL),
  define('innodb_strict_mode', true),
  define('inmemory_joins', false),
  define('interactive_timeout', 28_800),
  define('join_buffer_size', 262_144),
  define('lock_wait_timeout', 31_536_000),
  define('log_bin_trust_function_creators', true, GLOBAL),
  define('long_query_time', 10),
  define('max_heap_table_size', 16 * MEBIBYTE),
  define('max_join_size', 2n ** 64n - 1n),
  define('max_sort_length', 1024),
  define('net_buffer_length', 16_384),
  define('net_read_timeout', 30),
  define('net_write_timeout', 60),
  define('optimizer_search_depth', 62),
  define('optimizer_switch', ''),
  define('range_optimizer_max_mem_size', 8 * MEBIBYTE),
  define('read_buffer_size', 131_072),
  define('read_rnd_buffer_size', 262_144),
  define('session_track_gtids', 'OFF'),
  define('session_track_schema', false),
  define('session_track_state_change', false),
  define('session_track_system_variables', ''),
  define('session_track_transaction_info', 'OFF'),
  define('sort_buffer_size', 262_144),
  define('sql_big_selects', true),
  define('sql_log_bin', false),
  define('sql_quote_show_create', true),
  define('sql_warnings', false),
  define('tmp_table_size', 16 * MEBIBYTE),
  define(
    'transaction_isolation',
    'REPEATABLE-READ',
    oneOf('READ-UNCOMMITTED', 'READ-COMMITTED', 'REPEATABLE-READ', 'SERIALIZABLE'),
  ),
  define('unique_checks', true),
];

export const BUILT_IN_VARIABLES: readonly VariableDefinition[] = [...EFFECTIVE, ...DESCRIPTIVE, ...ADVISORY];

/** Older names that clients still use. */
export const VARIABLE_ALIASES: ReadonlyMap<string, string> = new Map([
  ['tx_isolation', 'transaction_isolation'],
  ['tx_read_only', 'transaction_read_only'],
  ['super_read_only', 'read_only'],
  ['storage_engine', 'default_storage_engine'],
]);
