import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import type { ConnectionConfig } from 'mariadb';
import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import { Prisma, PrismaClient } from '../generated/client.ts';

/** The client, or a transaction on it. Inside a transaction, use only the transaction: another writer would wait for it. */
export type Queries = Prisma.TransactionClient;

type Settings = Config['applicationDatabase'];

export function serverAddress({ host, port, socketPath, user, password, tls }: Settings): ConnectionConfig {
  const ssl = tls && { rejectUnauthorized: tls === 'verified' };
  // By default the driver gives a connection one second, TLS included, and never notices a server that has vanished.
  const patience = { connectTimeout: 10_000, keepAliveDelay: 30_000 };
  const place = socketPath ? { socketPath } : { host, port };
  return { ...place, ...patience, user, password, ssl, allowPublicKeyRetrieval: true };
}

export function openPrisma(settings: Settings): PrismaClient {
  const pool = {
    ...serverAddress(settings),
    database: settings.name,
    connectionLimit: 10,
    acquireTimeout: 5000,
    minimumIdle: 2,
  };
  // With the statement cache, a repeated query is one round trip, and the server keeps its plan. MySQL allows
  // 16,382 statements and 151 connections in all, so with this many for each, the statements never run out first.
  const adapter = new PrismaMariaDb({ ...pool, prepareCacheLength: 100 });
  return new PrismaClient({ adapter, transactionOptions: { maxWait: 15_000, timeout: 30_000 } });
}

function isDuplicate(error: unknown): boolean {
  return error instanceof Prisma.PrismaClientKnownRequestError && error.code === 'P2002';
}

/** Turns a broken unique key into a CONFLICT. Checking first would leave a race. */
export async function unlessDuplicate<T>(write: PromiseLike<T>, message: string): Promise<T> {
  try {
    return await write;
  } catch (error) {
    throw isDuplicate(error) ? new PlatformError('CONFLICT', message) : error;
  }
}

/** For `contains`, which Prisma passes to LIKE as it is. */
export function literally(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&');
}

/** Refuses with NOT_FOUND when an update or a delete met no row. */
export function changed({ count }: { count: number }, message: string): void {
  if (count === 0) throw new PlatformError('NOT_FOUND', message);
}

/** Whether a write lost to another: a deadlock, or a row that was made or deleted between a check and the write. */
export function lostRace(error: unknown): boolean {
  return (
    error instanceof Prisma.PrismaClientKnownRequestError && ['P2002', 'P2003', 'P2025', 'P2034'].includes(error.code)
  );
}

/** The server's shutdown and kill; then the driver's closed socket, timeouts and empty pool. */
const CONNECTION_LOST = new Set(['1053', '1927', '45009', '45012', '45013', '45026', '45028']);

/** Whether the error says that the application database is away or full, which trying again may cure. */
export function isUnreachable(error: unknown): boolean {
  if (error instanceof Prisma.PrismaClientInitializationError) return true;
  const code = error instanceof Prisma.PrismaClientKnownRequestError ? error.code : '';
  // The adapter passes a socket's own error on as it is.
  return (
    /^P10|^P202[48]$|^P2037$|^(ECONN\w+|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH)$/.test(code) ||
    CONNECTION_LOST.has(serverErrorNumber(error))
  );
}

/** The server's or the driver's own number for an error, or ''. Prisma wraps a statement's error, but not a commit's. */
export function serverErrorNumber(error: unknown): string {
  type DriverError = { readonly cause?: { readonly originalCode?: string } };
  const { meta, cause } = (error ?? {}) as DriverError & {
    readonly meta?: { readonly driverAdapterError?: DriverError };
  };
  return (meta?.driverAdapterError?.cause ?? cause)?.originalCode ?? '';
}
