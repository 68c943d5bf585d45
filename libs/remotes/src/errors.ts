export type RemoteErrorCode =
  | 'invalid-argument'
  /** The remote could not be reached, or failed. Trying again may help. */
  | 'unavailable'
  | 'unauthenticated'
  /** The remote understood, and said no. */
  | 'refused'
  | 'not-found'
  /** The push would drop commits or uncommitted changes from the remote. */
  | 'rejected'
  /** The remote sent what the protocol or the hashes rule out. */
  | 'corrupt';

export class RemoteError extends Error {
  override readonly name = 'RemoteError';
  readonly code: RemoteErrorCode;

  constructor(code: RemoteErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
