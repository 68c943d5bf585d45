import { isDeepStrictEqual } from 'node:util';

interface Schema {
  readonly $ref?: string;
  readonly type?: string | readonly string[];
  readonly enum?: readonly unknown[];
  readonly const?: unknown;
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly items?: Schema;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | boolean;
  readonly required?: readonly string[];
  readonly [keyword: string]: unknown;
}

type Content = Readonly<Record<string, { readonly schema?: Schema }>>;

interface Operation {
  readonly parameters?: readonly { name: string; in: string; required?: boolean; schema?: Schema }[];
  readonly requestBody?: { readonly required?: boolean; readonly content: Content };
  readonly responses: Readonly<Record<string, { readonly content?: Content }>>;
}

export interface ApiDocument {
  readonly paths: Readonly<Record<string, Readonly<Record<string, Operation>>>>;
  readonly components: { readonly schemas: Readonly<Record<string, Schema>> };
}

type Side = 'request' | 'answer';

/** A request that was within these must stay within them. The sign says which way is looser. */
const BOUNDS = {
  maximum: 1,
  exclusiveMaximum: 1,
  maxLength: 1,
  maxItems: 1,
  minimum: -1,
  exclusiveMinimum: -1,
  minLength: -1,
  minItems: -1,
};

const valuesOf = (schema: Schema): readonly unknown[] | undefined => ('const' in schema ? [schema.const] : schema.enum);

/** A schema as a list of choices, each with one type at most. */
function choicesOf(document: ApiDocument, schema: Schema): Schema[] {
  if (schema.$ref) return choicesOf(document, document.components.schemas[schema.$ref.replace(/.*\//, '')]);
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return choices.flatMap((choice) => choicesOf(document, choice));
  return Array.isArray(schema.type) ? schema.type.map((type) => ({ ...schema, type })) : [schema];
}

/** An operation's parameters and body, as one object. */
function requestOf({ parameters = [], requestBody }: Operation): Schema {
  const bodies = Object.entries(requestBody?.content ?? {}).map(([type, { schema = {} }]) => [
    `body as ${type}`,
    schema,
  ]);
  const named = parameters.map(({ name, in: place, schema = {} }) => [`${place} ${name}`, schema]);
  const required = parameters
    .filter((parameter) => parameter.required)
    .map(({ name, in: place }) => `${place} ${name}`);
  const properties = Object.fromEntries([...named, ...bodies]);
  return { type: 'object', properties, required: requestBody?.required ? [...required, 'body'] : required };
}

/** Its successes, likewise. */
function answersOf({ responses }: Operation): Schema {
  const successes = Object.entries(responses).filter(([status]) => /^[23]/.test(status));
  const bodies = successes.flatMap(([status, { content = { nothing: {} } }]) =>
    Object.entries<Content[string]>(content).map(([type, { schema = {} }]) => [`${status} as ${type}`, schema]),
  );
  return { type: 'object', properties: Object.fromEntries(bodies) };
}

/** What would break a client of `promised`. New routes, fields, options and values of an enum do not. */
export function apiBreaches(promised: ApiDocument, present: ApiDocument): string[] {
  const underway = new Set<Schema>();

  /** Each form of an old request must still be taken, and each form of a new answer must be one that was known. */
  function compare(was: Schema, is: Schema, side: Side, path: string): string[] {
    const [olds, news] = [choicesOf(promised, was), choicesOf(present, is)];
    const attempts =
      side === 'request'
        ? olds.map((old) => news.map((now) => compareChoice(old, now, side, path)))
        : news.map((now) => olds.map((old) => compareChoice(old, now, side, path)));
    return attempts.flatMap((faults) => faults.toSorted((a, b) => a.length - b.length)[0]);
  }

  function compareChoice(was: Schema, is: Schema, side: Side, path: string): string[] {
    const [wide, narrow] = side === 'request' ? [is, was] : [was, is];
    const fits = !wide.type || wide.type === narrow.type || (wide.type === 'number' && narrow.type === 'integer');
    if (!fits) return [`${path} was ${was.type ?? 'anything'}, and is ${is.type ?? 'anything'}`];
    if (underway.has(was)) return [];
    underway.add(was);
    const faults = [...ownFaults(was, is, side).map((fault) => `${path} ${fault}`), ...partFaults(was, is, side, path)];
    underway.delete(was);
    return faults;
  }

  function partFaults(was: Schema, is: Schema, side: Side, path: string): string[] {
    const fields = Object.entries(was.properties ?? {}).flatMap(([name, old]) => {
      const now = is.properties?.[name];
      return now ? compare(old, now, side, `${path}.${name}`) : [`${path}.${name} is gone`];
    });
    const members = (['items', 'additionalProperties'] as const).flatMap((keyword) => {
      const [old, now] = [was[keyword], is[keyword]];
      return typeof old === 'object' && typeof now === 'object' ? compare(old, now, side, `${path}[]`) : [];
    });
    return [...fields, ...members];
  }

  return Object.entries(promised.paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, was]) => {
      const [route, is] = [`${method.toUpperCase()} ${path}`, present.paths[path]?.[method]];
      if (!is) return [`${route} is gone`];
      return [
        ...compare(requestOf(was), requestOf(is), 'request', `${route}: request`),
        ...compare(answersOf(was), answersOf(is), 'answer', `${route}: answer`),
      ];
    }),
  );
}

function ownFaults(was: Schema, is: Schema, side: Side): string[] {
  const [oldValues, newValues] = [valuesOf(was), valuesOf(is)];
  const lost = (oldValues ?? [])
    .filter((value) => newValues && !newValues.includes(value))
    .map((value) => `has lost the value ${value}`);
  const beyond = (some: Schema, others: Schema): string[] =>
    (some.required ?? []).filter((name) => !others.required?.includes(name));
  if (side === 'answer') return [...lost, ...beyond(was, is).map((name) => `may now lack ${name}`)];
  const tightened = Object.entries(BOUNDS).filter(
    ([bound, sign]) => bound in is && !(sign * Number(is[bound]) >= sign * Number(was[bound])),
  );
  const changed = ['pattern', 'format'].filter((keyword) => keyword in is && is[keyword] !== was[keyword]);
  return [
    ...lost,
    ...(newValues && !oldValues ? ['now takes only some values'] : []),
    ...beyond(is, was).map((name) => `now needs ${name}`),
    ...[...tightened.map(([bound]) => bound), ...changed].map((keyword) => `has a stricter ${keyword}`),
    ...('default' in was && !isDeepStrictEqual(was.default, is.default) ? ['has another default'] : []),
  ];
}
