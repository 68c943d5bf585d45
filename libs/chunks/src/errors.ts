export type StorageErrorCode =
  /** Stored or received bytes break the format. Retrying cannot help. */
  | 'corrupt'
  /** A chunk that something refers to is not there. */
  | 'missing-chunk'
  /** A shallow clone was asked for history that it left out. */
  | 'ghost-chunk'
  /** Sound data in a format that Rowhouse does not read. */
  | 'unsupported'
  /** Another process is writing to the store. Retry once it has ended. */
  | 'locked'
  | 'not-found'
  | 'read-only'
  | 'closed'
  | 'too-large'
  | 'invalid-address';

export class StorageError extends Error {
  override readonly name = 'StorageError';
  readonly code: StorageErrorCode;
  /** What is wrong with a damaged file, without its path or the advice, for callers that have better of both. */
  readonly fault: string | undefined;

  constructor(code: StorageErrorCode, message: string, options?: ErrorOptions & { fault?: string }) {
    super(message, options);
    this.code = code;
    this.fault = options?.fault;
  }
}

export function corrupt(source: string, fault: string, cause?: unknown): StorageError {
  return new StorageError('corrupt', `${source} is damaged: ${fault}. Get a sound copy from a backup or a clone.`, {
    cause,
    fault,
  });
}
