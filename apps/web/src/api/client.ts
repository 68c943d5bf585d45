import { routes } from './generated/routes';
import type { Accepted, Operation, operations, Problem } from './generated/schema';

export type OperationId = keyof typeof routes;

type OrEmpty<T> = [NonNullable<T>] extends [never] ? unknown : NonNullable<T>;
type Json<T> = T extends { content: { 'application/json': infer Content } } ? Content : undefined;

/** An operation's path and query parameters, together. */
export type Params<Id extends OperationId> = object &
  OrEmpty<operations[Id]['parameters']['path']> &
  OrEmpty<operations[Id]['parameters']['query']>;
export type Body<Id extends OperationId> = Json<NonNullable<operations[Id]['requestBody']>>;
export type Answer<Id extends OperationId> = Json<
  operations[Id]['responses'][keyof operations[Id]['responses'] & (200 | 201 | 202 | 204)]
>;

export class ApiError extends Error {
  /** The HTTP status, or 0 when no answer came. */
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function urlOf<Id extends OperationId>(id: Id, params: Params<Id>): string {
  const rest = new Map(Object.entries(params).filter(([, value]) => value !== undefined && value !== ''));
  const path = routes[id][1].replace(/\{(\w+)\}/g, (_, name: string) => {
    const value = rest.get(name);
    rest.delete(name);
    return encodeURIComponent(String(value));
  });
  const query = new URLSearchParams([...rest].map(([name, value]) => [name, String(value)]));
  return query.size ? `${path}?${query}` : path;
}

export async function call<Id extends OperationId>(
  id: Id,
  params: Params<Id>,
  body?: Body<Id>,
  signal?: AbortSignal,
): Promise<Answer<Id>> {
  const content = body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await fetch(urlOf(id, params), { method: routes[id][0], signal, ...content }).catch((error) => {
    throw signal?.aborted
      ? error
      : new ApiError(0, 'The server did not answer. Check your connection, then try again.');
  });
  if (response.ok) return (response.status === 204 ? undefined : await response.json()) as Answer<Id>;
  // A proxy in front of the API answers in its own way.
  const problem: Partial<Problem> = await response.json().catch(() => ({}));
  throw new ApiError(
    response.status,
    problem.detail ?? `The server answered with status ${response.status}. Try again in a moment.`,
  );
}

/** Waits for slow work to end. Rejects with its reason if it fails. */
export async function finished({ data: { id } }: { data: Accepted }): Promise<Operation['result']> {
  for (;;) {
    const { data } = await call('getOperation', { operation: id, wait_ms: 20_000 });
    if (data.status === 'succeeded') return data.result;
    if (data.status === 'failed')
      throw new ApiError(data.error?.status ?? 500, data.error?.detail ?? 'The operation failed.');
  }
}
