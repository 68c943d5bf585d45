import { createReadStream } from 'node:fs';
import http, { type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import https from 'node:https';
import type { Readable } from 'node:stream';
import { RemoteError } from '../errors.ts';
import type { ConnectionOptions } from './connection.ts';

const PARALLEL_REQUESTS = 8;
const SILENCE_MS = 120_000;
const MAX_ERROR_BYTES = 1024;
const MAX_REDIRECTS = 5;

/** The first `limit` bytes at most. */
async function readBody(response: IncomingMessage, limit: number): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of response) {
    parts.push(part);
    size += part.length;
    if (size > limit) break;
  }
  return Buffer.concat(parts, Math.min(size, limit));
}

/** The plain HTTP by which a remote's table files travel. The links are signed, so no credentials are sent. */
export class FileClient implements Disposable {
  readonly #agents = {
    'http:': new http.Agent({ keepAlive: true, maxSockets: PARALLEL_REQUESTS }),
    'https:': new https.Agent({ keepAlive: true, maxSockets: PARALLEL_REQUESTS }),
  };
  readonly #options: ConnectionOptions;

  constructor(options: ConnectionOptions) {
    this.#options = options;
  }

  async readRange(url: string, offset: number, length: number): Promise<Buffer> {
    const headers = { range: `bytes=${offset}-${offset + length - 1}` };
    const body = await this.#exchange(url, 'GET', headers, length + 1);
    if (body.length === length) return body;
    const message = `${new URL(url).origin} did not send the range of bytes asked for. Check any proxy in between.`;
    throw new RemoteError('corrupt', message);
  }

  async upload(url: string, file: { path: string; size: number; md5: Buffer }): Promise<void> {
    const headers = { 'content-length': file.size, 'content-md5': file.md5.toString('base64') };
    const body = createReadStream(file.path);
    try {
      await this.#exchange(url, 'PUT', headers, MAX_ERROR_BYTES, body);
    } finally {
      body.destroy();
    }
  }

  [Symbol.dispose](): void {
    for (const agent of Object.values(this.#agents)) agent.destroy();
  }

  async #exchange(
    link: string,
    method: string,
    headers: OutgoingHttpHeaders,
    limit: number,
    body?: Readable,
    redirects = 0,
  ): Promise<Buffer> {
    const url = URL.parse(link);
    if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
      throw new RemoteError('corrupt', 'The remote gave a link that is not HTTP. Check that the URL is a Dolt remote.');
    }
    const { guard, signal } = this.#options;
    guard?.checkUrl(link);
    const agent = this.#agents[url.protocol];
    const options = { method, headers, agent, signal, lookup: guard?.lookup, timeout: SILENCE_MS };
    let status: number;
    let location: string | undefined;
    let answer: Buffer;
    try {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        const request = (url.protocol === 'http:' ? http : https).request(url, options, resolve).on('error', reject);
        request.on('timeout', () => request.destroy(new Error('it fell silent')));
        if (body) body.on('error', (error) => request.destroy(error)).pipe(request);
        else request.end();
      });
      status = response.statusCode ?? 0;
      location = response.headers.location;
      answer = await readBody(response, status < 300 ? limit : MAX_ERROR_BYTES);
    } catch (cause) {
      const message = `A transfer with ${url.origin} broke off (${(cause as Error).message}). Try again.`;
      throw new RemoteError('unavailable', message, { cause });
    }
    if (status < 300) return answer;
    // Only a download is followed, and never from TLS into the clear.
    const next = status < 400 && location && !body && redirects < MAX_REDIRECTS && URL.parse(location, link);
    if (next && (next.protocol === 'https:' || url.protocol === 'http:'))
      return this.#exchange(next.href, method, headers, limit, undefined, redirects + 1);
    // A link may have expired, or its file been replaced. The next attempt asks for a new one.
    const mayPass = status >= 500 || [403, 404, 408, 429].includes(status);
    throw new RemoteError(mayPass ? 'unavailable' : 'refused', `${url.origin} answered ${status}: ${answer}`.trim());
  }
}
