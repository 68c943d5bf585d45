import {
  Controller,
  createParamDecorator,
  type ExecutionContext,
  HttpCode,
  type NestInterceptor,
  RequestMapping,
  RequestMethod,
  SetMetadata,
  UseInterceptors,
} from '@nestjs/common';
import { PlatformError } from '@rowhouse/platform';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { map } from 'rxjs';
import type { z } from 'zod';
import { NUMERIC_PARAMETERS, parametersOf, type Route, routerPathOf, statusOf } from '../contract/route.ts';
import type { CallOf, ReplyOf } from './call.ts';
import { fromWire, toWire } from './wire-names.ts';

export const ROUTE = Symbol('route');

type Handlers<Routes extends Record<string, Route>> = {
  [Id in keyof Routes]: (call: CallOf<Routes[Id]>) => ReplyOf<Routes[Id]>;
};

/** Makes a controller that serves each of the contract's routes with the method of the same name. */
export function Serves<Routes extends Record<string, Route>>(routes: Routes) {
  return (controller: new (...dependencies: never[]) => Handlers<Routes>): void => {
    Controller()(controller);
    for (const [id, route] of Object.entries(routes)) {
      const descriptor = Object.getOwnPropertyDescriptor(controller.prototype, id) as PropertyDescriptor;
      const path = routerPathOf(route);
      const present = route.returns && toWire(route.returns);
      const decorators: MethodDecorator[] = [
        RequestMapping({ method: RequestMethod[route.method], path }),
        HttpCode(statusOf(route)),
        SetMetadata(ROUTE, route),
        UseInterceptors(
          ...(present ? [{ intercept: (_, next) => next.handle().pipe(map(present)) } satisfies NestInterceptor] : []),
        ),
      ];
      for (const decorate of decorators) decorate(controller.prototype, id, descriptor);
      createParamDecorator(callReader(route))()(controller.prototype, id, 0);
    }
  };
}

function callReader(route: Route): (data: unknown, context: ExecutionContext) => object {
  const readQuery = reader(route.query, 'query');
  const readBody = reader(route.body, 'body');
  const names = parametersOf(route);
  return (_, context) => {
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    const reply = context.switchToHttp().getResponse<FastifyReply>();
    const given = request.params as Record<string, string>;
    const params = Object.fromEntries(names.map((name) => [name, parameter(name, given[name] ?? given['*'])]));
    const left = new AbortController();
    reply.raw.once('close', () => {
      if (!reply.raw.writableEnded) left.abort(new PlatformError('VALIDATION_FAILED', 'The client left.'));
    });
    const input = { params, query: readQuery(request.query), body: readBody(request.body ?? {}) };
    return { ...request.caller, ...input, request, reply, signal: left.signal };
  };
}

function parameter(name: string, value: string): string | number {
  if (!(NUMERIC_PARAMETERS as readonly string[]).includes(name)) return value;
  if (/^[1-9]\d{0,8}$/.test(value)) return Number(value);
  throw new PlatformError('NOT_FOUND', `There is nothing with the ${name} "${value}". Use a whole number, from 1.`);
}

export function reader(schema: z.ZodType | undefined, part: string): (input: unknown) => unknown {
  if (!schema) return () => undefined;
  const rename = fromWire(schema);
  return (input) => {
    const parsed = schema.safeParse(input);
    if (parsed.success) return rename(parsed.data);
    const faults = parsed.error.issues.slice(0, 5).map(({ path, message }) => {
      const reason = message.replace(/^Invalid input: expected .*, received undefined$/, 'is required');
      return `${path.join('.') || `the ${part}`}: ${reason}`;
    });
    throw new PlatformError('VALIDATION_FAILED', `${faults.join('; ')}.`);
  };
}
