import { setTimeout as sleep } from 'node:timers/promises';
import type { DescService } from '@bufbuild/protobuf';
import { type Client, Code, ConnectError, createClient, type Interceptor } from '@connectrpc/connect';
import { createGrpcTransport, Http2SessionManager } from '@connectrpc/connect-node';
import { authorizationFor, type Credentials } from '../credentials/authorization.ts';
import { RemoteError, type RemoteErrorCode } from '../errors.ts';
import type { HostGuard } from '../remote.ts';

const RETRY_DELAYS_MS = [100, 400, 1500];
const MAX_RESPONSE_BYTES = 128 * 2 ** 20;

/** The statuses that another attempt would only meet again. */
const FINAL: Partial<Record<Code, RemoteErrorCode>> = {
  [Code.InvalidArgument]: 'refused',
  [Code.AlreadyExists]: 'refused',
  [Code.PermissionDenied]: 'refused',
  [Code.FailedPrecondition]: 'refused',
  [Code.Unimplemented]: 'refused',
  [Code.OutOfRange]: 'refused',
  [Code.NotFound]: 'not-found',
  [Code.Unauthenticated]: 'unauthenticated',
};

export interface ConnectionOptions {
  readonly credentials?: Credentials;
  readonly guard?: HostGuard;
  readonly signal?: AbortSignal;
}

/** One HTTP/2 connection to a host's gRPC services. */
export class Connection<Service extends DescService> implements Disposable {
  readonly client: Client<Service>;
  readonly #origin: string;
  readonly #session: Http2SessionManager;
  readonly #signal: AbortSignal | undefined;

  constructor(service: Service, origin: string, { credentials, guard, signal }: ConnectionOptions) {
    guard?.checkUrl(origin);
    const authorize: Interceptor = (next) => (request) => {
      if (credentials) request.header.set('authorization', authorizationFor(credentials, new URL(origin).hostname));
      return next(request);
    };
    this.#origin = origin;
    this.#signal = signal;
    this.#session = new Http2SessionManager(origin, undefined, guard && { lookup: guard.lookup });
    const options = { baseUrl: origin, sessionManager: this.#session, readMaxBytes: MAX_RESPONSE_BYTES };
    this.client = createClient(service, createGrpcTransport({ ...options, interceptors: [authorize] }));
  }

  /** Runs `attempt` again after a failure that may pass, and turns the last failure into a `RemoteError`. */
  async retrying<T>(attempt: (options: { signal?: AbortSignal }) => Promise<T>): Promise<T> {
    const signal = this.#signal;
    for (let failures = 0; ; failures++) {
      try {
        return await attempt({ signal });
      } catch (cause) {
        signal?.throwIfAborted();
        const error = cause instanceof ConnectError ? this.#translate(cause) : cause;
        const mayPass = error instanceof RemoteError && error.code === 'unavailable';
        if (!mayPass || failures === RETRY_DELAYS_MS.length) throw error;
        await sleep(RETRY_DELAYS_MS[failures], undefined, { signal });
      }
    }
  }

  [Symbol.dispose](): void {
    this.#session.abort();
  }

  #translate(cause: ConnectError): RemoteError {
    const code = FINAL[cause.code];
    if (code) return new RemoteError(code, `${this.#origin} answered: ${cause.rawMessage}`, { cause });
    if (/certificate/i.test(cause.rawMessage)) {
      const advice = 'Check the host name. To trust a private authority, name its file in NODE_EXTRA_CA_CERTS.';
      return new RemoteError('refused', `${this.#origin} cannot be trusted (${cause.rawMessage}). ${advice}`, {
        cause,
      });
    }
    const message = `${this.#origin} is not answering as a remote (${cause.rawMessage}). Check the URL, and try again.`;
    return new RemoteError('unavailable', message, { cause });
  }
}
