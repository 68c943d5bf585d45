import { Code, ConnectError, type Interceptor } from '@connectrpc/connect';
import { type ErrorCode, explainOutage, type Platform, PlatformError } from '@rowhouse/platform';

/** `dolt` silently repeats a call that fails with `Internal` or `Unavailable`, and stops at once on the others here. */
const STATUSES: Record<ErrorCode, { readonly grpc: Code; readonly http: number }> = {
  VALIDATION_FAILED: { grpc: Code.InvalidArgument, http: 400 },
  UNAUTHENTICATED: { grpc: Code.Unauthenticated, http: 401 },
  PERMISSION_DENIED: { grpc: Code.PermissionDenied, http: 403 },
  NOT_FOUND: { grpc: Code.NotFound, http: 404 },
  METHOD_NOT_ALLOWED: { grpc: Code.Unimplemented, http: 405 },
  CONFLICT: { grpc: Code.FailedPrecondition, http: 409 },
  UNPROCESSABLE: { grpc: Code.FailedPrecondition, http: 422 },
  RATE_LIMITED: { grpc: Code.FailedPrecondition, http: 429 },
  INTERNAL: { grpc: Code.Internal, http: 500 },
  SERVICE_UNAVAILABLE: { grpc: Code.Unavailable, http: 503 },
  OPERATION_FAILED: { grpc: Code.FailedPrecondition, http: 422 },
};

export function invalid(message: string): PlatformError {
  return new PlatformError('VALIDATION_FAILED', message);
}

/** What to tell the client. A fault of our own is logged, and its details are kept back. */
export function explain(error: unknown, log: Platform['log']): { grpc: Code; http: number; message: string } {
  if (error instanceof PlatformError) return { ...STATUSES[error.code], message: error.message };
  log.error({ err: error }, 'A remote call failed');
  const outage = explainOutage(error);
  return outage
    ? { ...STATUSES[outage.code], message: outage.message }
    : { ...STATUSES.INTERNAL, message: "Rowhouse failed to do this. Try again; the server's log has the cause." };
}

export function translateErrors(log: Platform['log']): Interceptor {
  const translate = (error: unknown): ConnectError => {
    if (error instanceof ConnectError) return error;
    const { grpc, message } = explain(error, log);
    return new ConnectError(message, grpc);
  };
  async function* translated<T>(messages: AsyncIterable<T>): AsyncIterable<T> {
    try {
      yield* messages;
    } catch (error) {
      throw translate(error);
    }
  }
  return (next) => async (request) => {
    try {
      const response = await next(request);
      return response.stream ? { ...response, message: translated(response.message) } : response;
    } catch (error) {
      throw translate(error);
    }
  };
}
