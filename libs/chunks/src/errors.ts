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
  /** Retry once there is room. */
  | 'disk-full'
  /** The disk refused a read, a write or an fsync. Retry once it works. */
  | 'disk-failed'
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

/** The error as a `StorageError`, if it is one, or is the system's word that the disk is full or failing. */
export function asStorageError(error: unknown): StorageError | undefined {
  if (error instanceof StorageError) return error;
  const { code, syscall } = (error ?? {}) as NodeJS.ErrnoException;
  if (code === 'ENOSPC' || code === 'EDQUOT') {
    return new StorageError('disk-full', 'The disk is full. Make room on it, then try again.', { cause: error });
  }
  if (code !== 'EIO' && code !== 'EROFS') return undefined;
  const message = `The disk failed (${code} in ${syscall}). Check it, then try again.`;
  return new StorageError('disk-failed', message, { cause: error });
}

export function corrupt(source: string, fault: string, cause?: unknown): StorageError {
  return new StorageError('corrupt', `${source} is damaged: ${fault}. Get a sound copy from a backup or a clone.`, {
    cause,
    fault,
  });
}
