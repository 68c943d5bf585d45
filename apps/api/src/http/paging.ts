import type { Page, PageRequest } from '@rowhouse/platform';

export function pageAsked(query: { readonly limit: number; readonly pageToken?: string }): PageRequest {
  return { limit: query.limit, token: query.pageToken || undefined };
}

export function listed<T, U, Meta extends object = object>(
  page: Page<T>,
  present: (item: T) => U,
  meta?: Meta,
): { data: U[]; meta: Meta & { nextPageToken: string | null } } {
  return { data: page.items.map(present), meta: { ...(meta as Meta), nextPageToken: page.nextToken ?? null } };
}

export const asItIs = <T>(item: T): T => item;
