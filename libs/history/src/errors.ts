export type HistoryErrorCode =
  /** Stored data breaks the format's rules. */
  | 'corrupt'
  /** Valid data that we can store and serve, but not interpret or edit safely. */
  | 'unsupported'
  | 'invalid-name'
  | 'unknown-revision'
  /** A shallow clone lacks the commit. */
  | 'shallow'
  | 'primary-key-changed'
  | 'duplicate-key'
  | 'invalid-cursor';

export class HistoryError extends Error {
  override readonly name = 'HistoryError';
  readonly code: HistoryErrorCode;

  constructor(code: HistoryErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}
