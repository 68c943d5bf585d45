import { z } from 'zod';
import { Problem } from './common.ts';
import { type Audience, NUMERIC_PARAMETERS, parametersOf, type Route, statusOf } from './route.ts';
import { routesByTag } from './routes.ts';

type JsonSchema = z.core.JSONSchema.JSONSchema;

const AUDIENCES: Record<Audience, string> = {
  anyone: 'Open to anyone.',
  user: 'Needs a signed-in user.',
  siteAdmin: 'Needs an administrator of the instance.',
  read: 'Needs the read role, which everyone has on a public database.',
  participant: 'Needs a signed-in user with the read role.',
  write: 'Needs the write role.',
  admin: 'Needs the admin role.',
  member: 'Needs a member of the organization.',
  owner: 'Needs an owner of the organization.',
};

/** Converts zod schemas, and gathers those that have an id as components. */
class Components {
  readonly schemas: Record<string, JsonSchema> = {};

  convert(schema: z.ZodType, io: 'input' | 'output'): JsonSchema {
    // The wrapper makes a named schema a reference even when it is the whole body.
    const converted = z.toJSONSchema(z.object({ schema }), {
      io,
      unrepresentable: 'any',
      override: ({ zodSchema, jsonSchema }) => {
        if (zodSchema instanceof z.ZodDate) Object.assign(jsonSchema, { type: 'string', format: 'date-time' });
        // A later release may add fields.
        if (jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
        if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
        if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
        delete jsonSchema.id;
      },
    });
    const { properties, $defs } = JSON.parse(JSON.stringify(converted).replaceAll('#/$defs/', '#/components/schemas/'));
    Object.assign(this.schemas, $defs);
    return properties.schema;
  }
}

function parameters(route: Route, components: Components): object[] {
  const inPath = parametersOf(route).map((name) => ({
    name,
    in: 'path',
    required: true,
    schema: (NUMERIC_PARAMETERS as readonly string[]).includes(name)
      ? { type: 'integer', minimum: 1 }
      : { type: 'string' },
  }));
  const inQuery = Object.entries(route.query?.shape ?? {}).map(([name, schema]) => ({
    name,
    in: 'query',
    required: !z.safeParse(schema, undefined).success,
    schema: components.convert(schema, 'output'),
  }));
  return [...inPath, ...inQuery];
}

function operation(operationId: string, tag: string, route: Route, components: Components): object {
  const { body, consumes, returns, produces } = route;
  const json = (schema: z.ZodType, io: 'input' | 'output') => ({
    'application/json': { schema: components.convert(schema, io) },
  });
  const files =
    produces &&
    Object.fromEntries(
      [produces]
        .flat()
        .map((type) => [
          type,
          type === 'application/json' && Array.isArray(produces)
            ? { schema: { type: ['object', 'array'] } }
            : { schema: { type: 'string' } },
        ]),
    );
  const content = returns ? json(returns, 'output') : files;
  const mayBeAnonymous = route.who === 'anyone' || route.who === 'read';
  const problem = { 'application/problem+json': { schema: components.convert(Problem, 'output') } };
  const error = route.failure ? json(route.failure, 'output') : problem;
  return {
    operationId,
    tags: [tag],
    summary: route.summary,
    description: AUDIENCES[route.who],
    security: mayBeAnonymous ? [{}, { token: [] }, { password: [] }] : undefined,
    parameters: parameters(route, components),
    requestBody: consumes
      ? { required: true, content: { [consumes]: {} } }
      : body && { required: !body.safeParse({}).success, content: json(body, 'input') },
    responses: {
      [statusOf(route)]: { description: 'Success', content },
      // It is refused before its route is known.
      ...(route.failure && route.query && { 431: { description: 'The URL is too long', content: problem } }),
      default: { description: 'An error', content: error },
    },
  };
}

export function openApiDocument(): string {
  const components = new Components();
  const paths: Record<string, Record<string, object>> = {};
  for (const [tag, routes] of Object.entries(routesByTag)) {
    for (const [id, route] of Object.entries<Route>(routes)) {
      const path = route.path.replace('*}', '}');
      paths[path] = { ...paths[path], [route.method.toLowerCase()]: operation(id, tag, route, components) };
    }
  }
  const document = {
    openapi: '3.1.0',
    info: { title: 'Rowhouse', version: '2', license: { name: 'Apache-2.0', identifier: 'Apache-2.0' } },
    security: [{ token: [] }, { password: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' }, password: { type: 'http', scheme: 'basic' } },
      schemas: Object.fromEntries(Object.entries(components.schemas).sort(([a], [b]) => (a < b ? -1 : 1))),
    },
  };
  return `${JSON.stringify(document, null, 1)}\n`;
}
