import 'reflect-metadata';
import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import cookies from '@fastify/cookie';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Platform } from '@rowhouse/platform';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { apiModuleOn } from './api.module.ts';
import { acceptJson } from './http/json-bodies.ts';
import { sendProblem } from './http/problem.filter.ts';
import { problemOf } from './http/problems.ts';
import { acceptStreams } from './http/streamed-bodies.ts';
import { Metrics } from './instance/metrics.ts';
import { acceptOneClick } from './notifications/one-click.ts';

export interface Api {
  /** Serves `/api/`, `/csv/`, `/sso`, `/oauth/token`, `/healthz`, `/readyz` and `/metrics`. */
  handle(request: IncomingMessage, response: ServerResponse): void;
  /** What `/metrics` gives, for a port that only Prometheus reaches. */
  scrape(): Promise<string>;
  close(): Promise<void>;
}

/** Answers depend on who asks, and hold users' text, which a browser must never run. */
const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
};

export async function createApi(platform: Platform): Promise<Api> {
  const adapter = new FastifyAdapter({
    bodyLimit: platform.config.limits.bodyBytes,
    // Only the nearest proxy is believed: a client can put anything further up the header.
    trustProxy: platform.config.trustProxy ? (_: string, hop: number) => hop === 0 : false,
    genReqId: () => randomUUID(),
    routerOptions: { maxParamLength: 1024, ignoreTrailingSlash: true },
    frameworkErrors: (error: FastifyError, request: FastifyRequest, reply: FastifyReply) =>
      sendProblem(request, reply, problemOf(error, request.id)),
  });
  const options = { logger: false, abortOnError: false, bodyParser: false } as const;
  const app = await NestFactory.create<NestFastifyApplication>(apiModuleOn(platform), adapter, options);
  const fastify: FastifyInstance = adapter.getInstance();
  await fastify.register(cookies);
  acceptJson(fastify);
  acceptStreams(fastify);
  acceptOneClick(fastify);
  const metrics = app.get(Metrics);
  fastify.addHook('onRequest', async (request, reply) => {
    reply.headers(HEADERS).header('x-request-id', request.id);
  });
  fastify.addHook('onResponse', async (request, reply) => {
    metrics.observe(request, reply);
    // The pattern, never the path, which may hold a token.
    const { id, method, routeOptions } = request;
    const answer = { status: reply.statusCode, ms: Math.round(reply.elapsedTime) };
    platform.log.debug({ request: id, method, route: routeOptions.url, ...answer }, 'answered');
  });
  await app.init();
  await fastify.ready();
  return {
    handle: (request, response) => fastify.routing(request, response),
    scrape: async () => (await metrics.scrape()).text,
    close: () => app.close(),
  };
}
