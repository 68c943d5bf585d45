import { useRouter } from 'next/navigation';
import { call, finished } from '@/api/client';
import { useDatabase } from '@/database/database-context';

/** Runs SQL in a new workspace on a branch, and goes there. */
export function useStartWorkspace(): (branch: string, q: string) => Promise<void> {
  const { at, path } = useDatabase();
  const router = useRouter();
  return async (branch, q) => {
    const { id: workspace } = (await call('createWorkspace', at, { branch })).data;
    try {
      await finished(await call('writeWorkspace', { ...at, workspace }, { q }));
    } catch (error) {
      // The statement's fault is what the user needs to hear, whether or not the empty workspace could be removed.
      await Promise.allSettled([call('deleteWorkspace', { ...at, workspace })]);
      throw error;
    }
    router.push(path('workspaces', workspace));
  };
}
