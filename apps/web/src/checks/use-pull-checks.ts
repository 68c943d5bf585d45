import type { PullChecks } from '@/api/generated/schema';
import { type Resource, useApi } from '@/api/hooks';
import { usePull } from '@/pulls/pull-context';
import { isUnfinished } from './run-looks';

const whileUnfinished = (latest?: { data: PullChecks }): number => (isUnfinished(latest?.data.run) ? 1500 : 0);

/** The checks of the pull request on show, followed until they end. */
export function usePullChecks(): Resource<{ data: PullChecks }> {
  return useApi('getPullChecks', usePull().at, { refreshInterval: whileUnfinished });
}
