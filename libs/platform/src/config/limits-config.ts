import { availableParallelism } from 'node:os';
import { z } from 'zod';

/** docs/limits.md says what each one means to a user. */
export interface LimitsConfig {
  readonly workers: { readonly size: number; readonly memoryMb: number; readonly timeoutMs: number };
  readonly jobs: {
    readonly concurrency: number;
    readonly maxAttempts: number;
    readonly timeoutMs: number;
    readonly checkTimeoutMs: number;
  };
  readonly limits: {
    readonly queryRows: number;
    readonly queryBytes: number;
    readonly queryTimeoutMs: number;
    /** One JSON request. */
    readonly bodyBytes: number;
    /** One download's CSV files, together. */
    readonly exportBytes: number;
    /** One file of a push. `dolt` cuts its files at about 1 GiB. */
    readonly uploadBytes: number;
    /** One file that is uploaded for import, as it is sent. */
    readonly importBytes: number;
    /** How many times its own size a pushed file may unpack to. */
    readonly pushExpansion: number;
    /** Likewise, for an imported one. */
    readonly importExpansion: number;
    /** A push or a write is refused if it would take a database past this. */
    readonly databaseBytes: number;
    /** Likewise, for all the databases of one user or organization. */
    readonly ownerBytes: number | undefined;
    /** Open at once on one HTTP port. */
    readonly connections: number;
    readonly sqlConnections: number;
    /** Wrong passwords in 15 minutes, for one account from one address. */
    readonly signInAttempts: number;
    /** For one user or one anonymous address. */
    readonly requestsPerMinute: number;
  };
}

export const count = (fallback: number) => z.coerce.number().int().positive().default(fallback);

export const limitsEnvironment = z.object({
  ROWHOUSE_WORKERS: count(Math.min(8, Math.max(4, availableParallelism()))),
  ROWHOUSE_WORKER_MEMORY_MB: count(1024),
  ROWHOUSE_TASK_TIMEOUT_SECONDS: count(60),
  ROWHOUSE_JOB_CONCURRENCY: count(4),
  ROWHOUSE_JOB_MAX_ATTEMPTS: count(3),
  ROWHOUSE_JOB_TIMEOUT_SECONDS: count(3600),
  ROWHOUSE_CHECK_TIMEOUT_SECONDS: count(300),
  ROWHOUSE_IMPORT_MB: count(2048),
  ROWHOUSE_IMPORT_EXPANSION: count(200),
  ROWHOUSE_QUERY_ROW_LIMIT: count(10_000),
  ROWHOUSE_QUERY_RESULT_MB: count(32),
  ROWHOUSE_QUERY_TIMEOUT_SECONDS: count(60),
  ROWHOUSE_BODY_MB: count(8),
  ROWHOUSE_UPLOAD_MB: count(4096),
  ROWHOUSE_PUSH_EXPANSION: count(1000),
  ROWHOUSE_DATABASE_MB: count(2 ** 20),
  ROWHOUSE_OWNER_MB: z.coerce.number().int().positive().optional(),
  ROWHOUSE_EXPORT_MB: count(8192),
  ROWHOUSE_CONNECTIONS: count(10_000),
  ROWHOUSE_SQL_CONNECTIONS: count(1000),
  ROWHOUSE_SIGN_IN_ATTEMPTS: count(10),
  ROWHOUSE_REQUESTS_PER_MINUTE: count(30_000),
});

export function limitsConfig(values: z.output<typeof limitsEnvironment>): LimitsConfig {
  return {
    workers: {
      size: values.ROWHOUSE_WORKERS,
      memoryMb: values.ROWHOUSE_WORKER_MEMORY_MB,
      timeoutMs: values.ROWHOUSE_TASK_TIMEOUT_SECONDS * 1000,
    },
    jobs: {
      concurrency: values.ROWHOUSE_JOB_CONCURRENCY,
      maxAttempts: values.ROWHOUSE_JOB_MAX_ATTEMPTS,
      timeoutMs: values.ROWHOUSE_JOB_TIMEOUT_SECONDS * 1000,
      checkTimeoutMs: values.ROWHOUSE_CHECK_TIMEOUT_SECONDS * 1000,
    },
    limits: {
      queryRows: values.ROWHOUSE_QUERY_ROW_LIMIT,
      queryBytes: values.ROWHOUSE_QUERY_RESULT_MB * 2 ** 20,
      queryTimeoutMs: values.ROWHOUSE_QUERY_TIMEOUT_SECONDS * 1000,
      bodyBytes: values.ROWHOUSE_BODY_MB * 2 ** 20,
      uploadBytes: values.ROWHOUSE_UPLOAD_MB * 2 ** 20,
      importBytes: values.ROWHOUSE_IMPORT_MB * 2 ** 20,
      pushExpansion: values.ROWHOUSE_PUSH_EXPANSION,
      importExpansion: values.ROWHOUSE_IMPORT_EXPANSION,
      databaseBytes: values.ROWHOUSE_DATABASE_MB * 2 ** 20,
      ownerBytes: values.ROWHOUSE_OWNER_MB && values.ROWHOUSE_OWNER_MB * 2 ** 20,
      exportBytes: values.ROWHOUSE_EXPORT_MB * 2 ** 20,
      connections: values.ROWHOUSE_CONNECTIONS,
      sqlConnections: values.ROWHOUSE_SQL_CONNECTIONS,
      signInAttempts: values.ROWHOUSE_SIGN_IN_ATTEMPTS,
      requestsPerMinute: values.ROWHOUSE_REQUESTS_PER_MINUTE,
    },
  };
}
