import { asStorageError, type StorageErrorCode } from '@rowhouse/chunks';
import { HistoryError } from '@rowhouse/history';
import { SqlError } from '@rowhouse/sql';

/** Dolt gives every version-control failure MySQL's general error number. */
export function refusal(message: string): SqlError {
  return new SqlError(1105, message);
}

export const SERIALIZATION_FAILURE = 1213;

export function serializationFailure(reason: string): SqlError {
  return new SqlError(SERIALIZATION_FAILURE, `serialization failure: ${reason}, try restarting transaction.`);
}

const ERROR_NUMBERS: Readonly<Record<string, number | undefined>> = {
  unsupported: 1235,
  'too-large': 1118,
  'disk-full': 1021,
  'disk-failed': 1030,
} satisfies Partial<Record<StorageErrorCode, number>>;

export function asSqlError(error: unknown): unknown {
  const known = error instanceof HistoryError ? error : asStorageError(error);
  if (!known) return error;
  return Object.assign(new SqlError(ERROR_NUMBERS[known.code] ?? 1105, known.message), { cause: known });
}

/** Runs `work`, and gives the lower layers' errors a MySQL number. */
export function translating<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw asSqlError(error);
  }
}
