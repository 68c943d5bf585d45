import { createServer as createHttpServer, type IncomingMessage, type ServerResponse } from 'node:http';
import {
  createServer as createHttp2Server,
  type Http2ServerRequest,
  type Http2ServerResponse,
  type ServerHttp2Session,
} from 'node:http2';
import { createServer, type Socket } from 'node:net';

export interface FrontDoorRoutes {
  /** Browsers, the API and table files. */
  readonly http1: (request: IncomingMessage, response: ServerResponse) => void;
  /** gRPC, the only user of cleartext HTTP/2. */
  readonly http2: (request: Http2ServerRequest, response: Http2ServerResponse) => void;
}

export interface FrontDoor {
  /** Stops accepting, lets requests in flight finish for up to `graceMs`, then cuts the rest. */
  close(graceMs: number): Promise<void>;
}

const HTTP2_PREFACE = 'PRI ';
const IDLE_TIMEOUT_MS = 5 * 60_000;

/** Serves HTTP/1.1 and cleartext HTTP/2 on one port, telling them apart by a connection's first bytes. */
export async function openFrontDoor(
  address: string | undefined,
  port: number,
  routes: FrontDoorRoutes,
): Promise<FrontDoor> {
  // dolt sends up to 1 GiB in one request, so only silence is timed, not the whole request.
  const http1 = createHttpServer({ requestTimeout: 0, headersTimeout: 60_000, keepAliveTimeout: 65_000 }, routes.http1);
  http1.setTimeout(IDLE_TIMEOUT_MS);
  // A server that never listens never starts checking its header timeout.
  http1.emit('listening');

  const sessions = new Set<ServerHttp2Session>();
  const http2 = createHttp2Server(routes.http2).on('session', (session) => {
    sessions.add(session);
    session.setTimeout(IDLE_TIMEOUT_MS, () => session.close());
    session.on('close', () => sessions.delete(session));
  });

  const sockets = new Set<Socket>();
  const silent = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    silent.add(socket);
    const drop = (): void => void socket.destroy();
    socket.on('error', drop).setTimeout(IDLE_TIMEOUT_MS, drop);
    socket.on('close', () => {
      sockets.delete(socket);
      silent.delete(socket);
    });
    socket.on('readable', function sniff() {
      const head: Buffer | null = socket.read(HTTP2_PREFACE.length);
      if (head === null) return;
      silent.delete(socket);
      socket.off('readable', sniff).setTimeout(0, drop).unshift(head);
      (head.toString('latin1') === HTTP2_PREFACE ? http2 : http1).emit('connection', socket);
    });
  });
  await new Promise<void>((resolve, reject) => server.once('error', reject).listen({ host: address, port }, resolve));

  return {
    async close(graceMs) {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of silent) socket.destroy();
      for (const session of sessions) session.close();
      const sweep = setInterval(() => http1.closeIdleConnections(), 50);
      const cut = setTimeout(() => {
        for (const socket of sockets) socket.destroy();
      }, graceMs);
      await closed;
      clearInterval(sweep);
      clearTimeout(cut);
      http1.close();
    },
  };
}

/** A handler that gives one answer to everything. */
export function answering(
  status: number,
  message: string,
): (request: unknown, response: ServerResponse | Http2ServerResponse) => void {
  return (_, response) => {
    response.statusCode = status;
    response.end(`${message}\n`);
  };
}
