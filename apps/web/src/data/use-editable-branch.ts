import { useApi } from '@/api/hooks';
import { useDatabase, usePageRef } from '@/database/database-context';

/** The page's ref, if it is a branch and the user may write to the database. */
export function useEditableBranch(): string | undefined {
  const { at, canWrite, default_branch } = useDatabase();
  const ref = usePageRef();
  const isDefault = ref === default_branch;
  const branches = useApi('listBranches', canWrite && !isDefault ? { ...at, q: ref.slice(0, 200), limit: 200 } : null)
    .answer?.data;
  return canWrite && (isDefault || branches?.some(({ name }) => name === ref)) ? ref : undefined;
}
