import type { PullChecks } from '@/api/generated/schema';
import { type Resource, useApi } from '@/api/hooks';
import { usePull } from '@/pulls/pull-context';
import { isUnfinished } from './run-looks';

/** The checks of the pull request on show, followed until they end. */
export function usePullChecks(): Resource<{ data: PullChecks }> {
  // SWR asks again for the interval only when it is given a new function, so this one cannot be hoisted.
  return useApi('getPullChecks', usePull().at, {
    refreshInterval: (latest) => (isUnfinished(latest?.data.run) ? 1500 : 0),
  });
}
