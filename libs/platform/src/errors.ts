/** The codes of the API's errors. Each edge, HTTP or gRPC, maps them to its own statuses. */
export type ErrorCode =
  | 'VALIDATION_FAILED'
  | 'UNAUTHENTICATED'
  | 'PERMISSION_DENIED'
  | 'NOT_FOUND'
  | 'METHOD_NOT_ALLOWED'
  | 'CONFLICT'
  | 'UNPROCESSABLE'
  | 'RATE_LIMITED'
  | 'INTERNAL'
  | 'SERVICE_UNAVAILABLE'
  | 'OPERATION_FAILED';

/** A refusal whose message is meant for the user. Any other error is a fault: it is logged, and never shown. */
export class PlatformError extends Error {
  override readonly name: string = 'PlatformError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** The value, or else a NOT_FOUND refusal. */
export function found<T>(value: T | null | undefined, message: string): T {
  if (value === null || value === undefined) throw new PlatformError('NOT_FOUND', message);
  return value;
}
