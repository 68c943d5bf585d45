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

  constructor(code: StorageErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

export function corrupt(source: string, fault: string, cause?: unknown): StorageError {
  return new StorageError('corrupt', `${source} is damaged: ${fault}. Get a sound copy from a backup or a clone.`, {
    cause,
  });
}
