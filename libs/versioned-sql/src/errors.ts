import { StorageError } from '@rowhouse/chunks';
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

export function asSqlError(error: unknown): unknown {
  if (!(error instanceof HistoryError || error instanceof StorageError)) return error;
  return new SqlError(error.code === 'unsupported' ? 1235 : error.code === 'too-large' ? 1118 : 1105, error.message);
}

/** Runs `work`, and gives the lower layers' errors a MySQL number. */
export function translating<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw asSqlError(error);
  }
}
