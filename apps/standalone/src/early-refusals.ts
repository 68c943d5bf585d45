// Refusals that are written straight to a socket, before there is a request to answer.
import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';

/** Envoy's default too. Links to the SQL console hold their query. */
export const LONGEST_HEAD_BYTES = 60 * 1024;
/** A socket that is closed while its client still sends is reset, and the answer is lost. */
const LINGER_MS = 1000;

function refuse(socket: Socket, status: number, code: string, detail: string): void {
  const title = STATUS_CODES[status];
  const body = JSON.stringify({ type: 'about:blank', title, status, detail, code, instance: '', request_id: '' });
  const head = `HTTP/1.1 ${status} ${title}\r\nconnection: close\r\ncontent-type: application/problem+json`;
  socket.on('error', () => {}).resume();
  socket.end(`${head}\r\ncontent-length: ${body.length}\r\n\r\n${body}`);
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}

/** The protocol is not known yet, so only plain HTTP/1.1 can read why. */
export function refuseConnection(socket: Socket): void {
  const detail = 'Rowhouse has too many connections. Try again, or have an administrator raise ROWHOUSE_CONNECTIONS.';
  refuse(socket, 503, 'SERVICE_UNAVAILABLE', detail);
}

/** For an HTTP server's `clientError`, which comes again for each piece that follows the first fault. */
export function refuseUnreadable({ code = '' }: NodeJS.ErrnoException, socket: Socket): void {
  if (socket.writableEnded) return;
  if (code === 'HPE_HEADER_OVERFLOW') {
    refuse(
      socket,
      431,
      'VALIDATION_FAILED',
      'The URL and headers are over 60 kB. Send a long query in the body of a POST.',
    );
  } else if (code.startsWith('HPE_') && socket.bytesWritten === 0) {
    refuse(socket, 400, 'VALIDATION_FAILED', 'This is not valid HTTP. Check that the URL is escaped.');
  } else socket.destroy();
}
