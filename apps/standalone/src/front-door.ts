import { readFileSync } from 'node:fs';
import { createServer as createHttpServer, type IncomingMessage, type ServerResponse } from 'node:http';
import {
  createServer as createHttp2Server,
  type Http2ServerRequest,
  type Http2ServerResponse,
  type ServerHttp2Session,
} from 'node:http2';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { createServer as createTlsServer, type Server as TlsServer } from 'node:tls';
import type { TlsFiles } from '@rowhouse/db/listening';
import { LONGEST_HEAD_BYTES, refuseConnection, refuseUnreadable } from './early-refusals.ts';

export interface FrontDoorRoutes {
  /** Browsers, the API and table files. */
  readonly http1: (request: IncomingMessage, response: ServerResponse) => void;
  /** gRPC, the only user of HTTP/2. */
  readonly http2: (request: Http2ServerRequest, response: Http2ServerResponse) => void;
}

export interface FrontDoor {
  readonly port: number;
  /** Stops accepting, lets requests in flight finish for up to `graceMs`, then cuts the rest. */
  close(graceMs: number): Promise<void>;
}

const HTTP2_PREFACE = 'PRI ';
const TLS_HANDSHAKE = 0x16;
const IDLE_TIMEOUT_MS = 5 * 60_000;

function tlsServerOf({ certificate, key }: TlsFiles): TlsServer {
  try {
    return createTlsServer({
      cert: readFileSync(certificate),
      key: readFileSync(key),
      // Browsers offer both, and gRPC only HTTP/2, so the protocol chooses the route as it does in the clear.
      ALPNCallback: ({ protocols }) => ['http/1.1', 'h2', 'http/1.0'].find((name) => protocols.includes(name)),
    });
  } catch (cause) {
    const advice = 'Check tls.full_chain_cert and tls.private_key, and run the installer again.';
    throw new Error(`The TLS certificate cannot be used: ${(cause as Error).message}. ${advice}`, { cause });
  }
}

/**
 * Serves HTTP/1.1 and HTTP/2 on one port, telling them apart by a connection's first bytes. Given `tls`, a client that
 * comes in the clear is sent to `tls.url`.
 */
export async function openFrontDoor(
  address: string | undefined,
  port: number,
  routes: FrontDoorRoutes,
  { tls, connections = Infinity }: { tls?: TlsFiles & { readonly url: string }; connections?: number } = {},
): Promise<FrontDoor> {
  const secure = tls && tlsServerOf(tls);
  function serve(request: IncomingMessage, response: ServerResponse): void {
    if (!tls || 'encrypted' in request.socket) routes.http1(request, response);
    else response.writeHead(308, { location: tls.url + (request.url?.startsWith('/') ? request.url : '') }).end();
  }
  // dolt sends up to 1 GiB in one request, so only silence is timed, not the whole request.
  const http1 = createHttpServer(
    { requestTimeout: 0, headersTimeout: 60_000, keepAliveTimeout: 65_000, maxHeaderSize: LONGEST_HEAD_BYTES },
    serve,
  );
  http1.on('clientError', refuseUnreadable);
  http1.setTimeout(IDLE_TIMEOUT_MS);
  // A server that never listens never starts checking its header timeout.
  http1.emit('listening');

  const sessions = new Set<ServerHttp2Session>();
  const http2 = createHttp2Server(routes.http2).on('session', (session) => {
    sessions.add(session);
    session.setTimeout(IDLE_TIMEOUT_MS, () => session.close());
    session.on('close', () => sessions.delete(session));
  });

  secure?.on('secureConnection', (socket) => (socket.alpnProtocol === 'h2' ? http2 : http1).emit('connection', socket));

  const sockets = new Set<Socket>();
  const silent = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    if (sockets.size >= connections) return refuseConnection(socket);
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
      if (secure && head[0] === TLS_HANDSHAKE) secure.emit('connection', socket);
      else if (head.toString('latin1') !== HTTP2_PREFACE) http1.emit('connection', socket);
      else if (secure) drop();
      else http2.emit('connection', socket);
    });
  });
  await new Promise<void>((resolve, reject) => server.once('error', reject).listen({ host: address, port }, resolve));

  return {
    port: (server.address() as AddressInfo).port,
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
  headers: Readonly<Record<string, string>> = {},
): (request: unknown, response: ServerResponse | Http2ServerResponse) => void {
  return (_, response) => {
    response.statusCode = status;
    for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
    response.end(`${message}\n`);
  };
}
