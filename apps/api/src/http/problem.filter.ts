import { type ArgumentsHost, Catch, type ExceptionFilter, NotFoundException } from '@nestjs/common';
import { OAuthError, type Platform, RateLimitError } from '@rowhouse/platform';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { OAuthFailure } from '../contract/apps.ts';
import { v1Failure } from '../v1/failure.ts';
import { InjectPlatform } from './platform.ts';
import { type Problem, problem, problemOf } from './problems.ts';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const request = host.switchToHttp().getRequest<FastifyRequest>();
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const found = error instanceof NotFoundException ? unknownRoute(request, reply) : problemOf(error, request.id);
    if (found.status >= 500) {
      this.platform.log.error({ err: error, request: request.id, route: request.routeOptions.url }, 'request failed');
    }
    if (error instanceof RateLimitError) reply.header('retry-after', error.retryAfterSeconds);
    // A download that fails halfway must not look whole.
    if (reply.raw.headersSent) reply.raw.destroy();
    else if (request.contract?.failure === OAuthFailure) sendOAuthFailure(reply, error, found);
    else sendProblem(request, reply, found);
  }
}

function sendOAuthFailure(reply: FastifyReply, error: unknown, { status, detail }: Problem): void {
  const general = status === 400 ? 'invalid_request' : 'temporarily_unavailable';
  const body = { error: error instanceof OAuthError ? error.reason : general, error_description: detail };
  reply.status(status).type('application/json').send(body);
}

function pathOf(request: FastifyRequest): string {
  return request.url.split('?')[0];
}

export function sendProblem(request: FastifyRequest, reply: FastifyReply, found: Problem): void {
  reply.removeHeader('content-disposition');
  if (request.url.startsWith('/api/v1alpha1/')) {
    const { status, body } = v1Failure(request, found);
    reply.status(status).type('application/json').send(body);
    return;
  }
  // Not Basic, which would make browsers show their own password box.
  if (found.status === 401) reply.header('www-authenticate', 'Bearer');
  const body = { type: 'about:blank', ...found, instance: pathOf(request), request_id: request.id };
  reply.status(found.status).type('application/problem+json').send(JSON.stringify(body));
}

function unknownRoute(request: FastifyRequest, reply: FastifyReply): Problem {
  const url = pathOf(request);
  const allowed = METHODS.filter((method) => request.server.findRoute({ method, url })).join(', ');
  if (!allowed) return problem('NOT_FOUND', `There is no route ${url}. /api/v2/openapi.json lists them.`);
  reply.header('allow', allowed);
  return problem('METHOD_NOT_ALLOWED', `${url} does not take ${request.method}. Use ${allowed}.`);
}
