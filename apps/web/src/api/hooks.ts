import { useEffect, useMemo } from 'react';
import useSWR, { type SWRConfiguration } from 'swr';
import useSWRInfinite from 'swr/infinite';
import { type Answer, type ApiError, type Body, call, finished, type OperationId, type Params, urlOf } from './client';
import type { Accepted, Operation } from './generated/schema';

export interface Resource<Value> {
  readonly answer: Value | undefined;
  readonly error: ApiError | undefined;
  /** True while `answer` may be left over from an earlier visit. */
  readonly checking: boolean;
  readonly reload: () => Promise<unknown>;
}

interface Options extends Pick<SWRConfiguration, 'refreshInterval' | 'keepPreviousData'> {
  /** The answer follows from commit hashes in the request, so it is fetched only once. */
  readonly immutable?: boolean;
}

const usual: SWRConfiguration = { shouldRetryOnError: false, dedupingInterval: 0 };
const once: SWRConfiguration = { revalidateIfStale: false, revalidateOnFocus: false, revalidateOnReconnect: false };

const onScreen = new Set<() => Promise<unknown>>();

function useReloadAfterChanges(reload: (() => Promise<unknown>) | undefined): void {
  useEffect(() => {
    if (!reload) return;
    const entry = (): Promise<unknown> => reload();
    onScreen.add(entry);
    return () => void onScreen.delete(entry);
  }, [reload]);
}

/** Fetches again all that the page shows. It is a few small requests, and no change has to know what it affects. */
export async function reloadPage(): Promise<void> {
  await Promise.allSettled([...onScreen].map((reload) => reload()));
}

/** Makes a change, and resolves once the page shows it. */
export async function change<Id extends OperationId>(id: Id, params: Params<Id>, body?: Body<Id>): Promise<Answer<Id>> {
  const answer = await call(id, params, body);
  await reloadPage();
  return answer;
}

/** The same for slow work. A refusal reloads the page too, since it often means that a branch has moved. */
export function settle(started: Promise<{ data: Accepted }>): Promise<Operation['result']> {
  return started.then(finished).finally(reloadPage);
}

/** Reads from the API. With null for `params` it waits. */
export function useApi<Id extends OperationId>(
  id: Id,
  params: Params<Id> | null,
  { immutable, ...options }: Options = {},
): Resource<Answer<Id>> {
  const { data, error, isValidating, mutate } = useSWR<Answer<Id>, ApiError>(
    params && urlOf(id, params),
    () => call(id, params as Params<Id>),
    { ...usual, ...(immutable && once), ...options },
  );
  useReloadAfterChanges(immutable ? undefined : mutate);
  return { answer: data, error, checking: isValidating, reload: mutate };
}

interface Page {
  data: unknown[];
  meta: { next_page_token: string | null };
}

export interface PagedResource<List> extends Resource<List> {
  /** Absent on the last page. */
  readonly more: (() => void) | undefined;
}

type ListId = { [Id in OperationId]: Answer<Id> extends Page ? Id : never }[OperationId];

/** Reads a list a page at a time, and answers with its pages joined. With `whole`, it reads on to the end. */
export function useList<Id extends ListId>(
  id: Id,
  params: Params<Id>,
  { whole = false } = {},
): PagedResource<Answer<Id>> {
  const {
    data: pages,
    error,
    isValidating,
    mutate,
    setSize,
  } = useSWRInfinite<Answer<Id> & Page, ApiError>(
    (_, previous: Page | null) =>
      previous?.meta.next_page_token === null ? null : [id, { ...params, page_token: previous?.meta.next_page_token }],
    ([, pageParams]: [Id, Params<Id>]) => call(id, pageParams) as Promise<Answer<Id> & Page>,
    {
      ...usual,
      revalidateFirstPage: false,
      revalidateOnMount: true,
      revalidateAll: whole,
      initialSize: whole ? 100 : 1,
      keepPreviousData: true,
    },
  );
  useReloadAfterChanges(mutate);
  const answer = useMemo(() => pages && { ...pages[0], data: pages.flatMap((page) => page.data) }, [pages]);
  return {
    answer,
    error,
    checking: isValidating,
    reload: mutate,
    more: pages?.at(-1)?.meta.next_page_token ? () => setSize(pages.length + 1) : undefined,
  };
}
