import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { type IncomingMessage, type OutgoingHttpHeaders, request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { pipeline, type Readable } from 'node:stream';
import { PlatformError } from '../errors.ts';
import { permits } from './address-rules.ts';

export type Resolver = (host: string) => Promise<LookupAddress[]>;

export interface OutboundRequest {
  readonly method: string;
  readonly headers?: OutgoingHttpHeaders;
  /** Headers that are not passed on when a redirect leads to another origin. */
  readonly credentials?: OutgoingHttpHeaders;
  /** A stream is given as a function, since a redirect needs it again. */
  readonly body?: string | Uint8Array | (() => Readable);
  /** The caller's deadline. It also ends the reading of the response. */
  readonly signal: AbortSignal;
}

const MOST_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

const refusal = (message: string): PlatformError => new PlatformError('UNPROCESSABLE', message);

/** It never says what a name resolved to, which would map the private network for whoever asks. */
const notAllowed = (host: string): PlatformError =>
  refusal(`${host} is a private address. An administrator can allow it in ROWHOUSE_OUTBOUND_ALLOW.`);

/**
 * Every call to a URL that a user gave goes through this, so that users cannot reach what only the server can.
 * A refusal is a `PlatformError`. A failure of the network is left as Node's own error.
 */
export class OutboundGuard {
  readonly #allowed: readonly string[];
  readonly #resolve: Resolver;

  constructor(allowed: readonly string[], resolve: Resolver = (host) => lookup(host, { all: true })) {
    this.#allowed = allowed;
    this.#resolve = resolve;
  }

  /** Refuses what the URL alone shows to be wrong. Nothing is resolved or sent. */
  checkUrl(text: string, base?: URL): URL {
    const url = URL.parse(text, base?.href);
    if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
      throw refusal(`"${text.slice(0, 200)}" is not a web address. Start it with https:// or http://.`);
    }
    const host = url.hostname.replace(/^\[|\]$/g, '');
    if (isIP(host) && !permits(this.#allowed, host, host)) throw notAllowed(host);
    return url;
  }

  /**
   * For a socket's `lookup` option. The socket connects to the very addresses that were checked, so a name cannot
   * answer one way for the check and another for the connection. Node skips it for a literal address: use `checkUrl` too.
   */
  readonly lookup: LookupFunction = (host, options, done) => {
    this.#resolve(host).then(
      (found) => {
        const permitted = found.filter(({ address }) => permits(this.#allowed, host, address));
        if (permitted.length === 0) done(notAllowed(host), []);
        else if (options.all) done(null, permitted);
        else done(null, permitted[0].address, permitted[0].family);
      },
      (error: Error) => done(error, []),
    );
  };

  /** Follows redirects, checking each. All but a 303 keep the method and body. The caller reads or destroys the response. */
  async request(address: string, asked: OutboundRequest): Promise<IncomingMessage> {
    let url = this.checkUrl(address);
    let request = asked;
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const response = await this.#send(url, request);
      const { location } = response.headers;
      if (!location || !REDIRECTS.includes(response.statusCode ?? 0)) return response;
      response.destroy();
      const next = this.checkUrl(location, url);
      if (url.protocol === 'https:' && next.protocol === 'http:') {
        throw refusal(`${url.host} redirected from https to http, which is not followed. Use the final address.`);
      }
      if (next.origin !== url.origin) request = { ...request, credentials: undefined };
      if (response.statusCode === 303)
        request = { method: 'GET', credentials: request.credentials, signal: asked.signal };
      url = next;
    }
    throw refusal(`${url.host} redirected more than ${MOST_REDIRECTS} times. Use the final address.`);
  }

  #send(url: URL, { method, headers, credentials, body, signal }: OutboundRequest): Promise<IncomingMessage> {
    // A pooled socket would skip the lookup, so each request has its own.
    const options = { method, headers: { ...headers, ...credentials }, signal, lookup: this.lookup, agent: false };
    return new Promise((resolve, reject) => {
      const request = (url.protocol === 'https:' ? requestHttps : requestHttp)(url, options, resolve).on(
        'error',
        reject,
      );
      if (typeof body === 'function') pipeline(body(), request, (error) => error && reject(error));
      else request.end(body);
    });
  }
}
