import { errorCodes, type FastifyInstance, type FastifyRequest } from 'fastify';
import { type Route, routerPathOf } from '../contract/route.ts';
import { routesByTag } from '../contract/routes.ts';

const STREAM = 'application/octet-stream';

/** Leaves the body of a route that `consumes` files unread, whatever its type, for its handler to stream once admitted. */
export function acceptStreams(fastify: FastifyInstance): void {
  const routes = Object.values(routesByTag).flatMap((tagged) => Object.values<Route>(tagged));
  const streamed = new Set(routes.flatMap((route) => (route.consumes ? `${route.method} ${routerPathOf(route)}` : [])));
  const isStreamed = (request: FastifyRequest): boolean =>
    streamed.has(`${request.method} ${request.routeOptions.url}`);
  fastify.addHook('preParsing', (request, _, payload, done) => {
    if (isStreamed(request)) request.raw.headers['content-type'] = STREAM;
    done(null, payload);
  });
  fastify.addContentTypeParser(STREAM, (request, _, done) =>
    done(isStreamed(request) ? null : new errorCodes.FST_ERR_CTP_INVALID_MEDIA_TYPE()),
  );
  // A refused body is read to its end and dropped, or its sender would never get as far as reading the answer.
  fastify.addHook('onResponse', async (request) => void (isStreamed(request) && request.raw.resume()));
}

/** As the client sent it. */
export function contentTypeOf({ raw }: FastifyRequest): string {
  return raw.headersDistinct['content-type']?.[0] ?? '';
}

export function lengthOf({ headers }: FastifyRequest): number | undefined {
  return headers['content-length'] === undefined ? undefined : Number(headers['content-length']);
}
