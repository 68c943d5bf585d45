import { PlatformError } from '../errors.ts';

export interface PageRequest {
  readonly limit: number;
  readonly token?: string;
}

export interface Page<T> {
  readonly items: T[];
  readonly nextToken?: string;
}

export function badPageToken(): PlatformError {
  return new PlatformError(
    'VALIDATION_FAILED',
    'The page token is not one that this list gave. Start from the first page.',
  );
}

function numberIn({ token }: PageRequest): number | undefined {
  if (!token) return undefined;
  if (!/^\d{1,9}$/.test(token)) throw badPageToken();
  return Number(token);
}

/** Pages by a rising number, so that rows added meanwhile shift nothing. `find` gets the last number seen. */
export async function pageByNumber<Field extends string, T extends Record<Field, number>>(
  request: PageRequest,
  field: Field,
  find: (last: number | undefined, take: number) => Promise<T[]>,
): Promise<Page<T>> {
  const rows = await find(numberIn(request), request.limit + 1);
  const items = rows.slice(0, request.limit);
  return { items, nextToken: rows.length > items.length ? String(items[items.length - 1][field]) : undefined };
}

export function offsetIn(request: PageRequest): number {
  return numberIn(request) ?? 0;
}

/** For lists in an order that no one number gives. */
export async function pageByOffset<T>(
  request: PageRequest,
  find: (window: { skip: number; take: number }) => Promise<T[]> | T[],
): Promise<Page<T>> {
  const skip = offsetIn(request);
  const rows = await find({ skip, take: request.limit + 1 });
  const items = rows.slice(0, request.limit);
  return { items, nextToken: rows.length > items.length ? String(skip + items.length) : undefined };
}
