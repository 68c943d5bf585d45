import { Readable } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import { notificationRoutes } from '../contract/notifications.ts';

/** A mail program's Unsubscribe button posts a form (RFC 8058), where the API takes only JSON. The URL says it all, so the form is dropped. */
export function acceptOneClick(fastify: FastifyInstance): void {
  fastify.addHook('preParsing', (request, _, payload, done) => {
    if (request.routeOptions.url !== notificationRoutes.unsubscribe.path) return done(null, payload);
    payload.resume();
    Object.assign(request.raw.headers, { 'content-type': 'application/json', 'content-length': '0' });
    done(null, Readable.from([]));
  });
}
