import { useRouter } from 'next/navigation';
import { type Body, call, finished } from '@/api/client';
import { type OpenDatabase, useDatabase } from '@/database/database-context';
import { withQuery } from '@/shell/paths';

export type Script = NonNullable<Body<'writeWorkspace'>>;

/** Runs SQL in a new workspace, and then `next`. If either fails, no workspace is left. */
export async function inNewWorkspace<T>(
  at: OpenDatabase['at'],
  start: Body<'createWorkspace'>,
  script: Script,
  next: (workspace: string) => T | Promise<T>,
): Promise<T> {
  const { id: workspace } = (await call('createWorkspace', at, start)).data;
  try {
    await finished(await call('writeWorkspace', { ...at, workspace }, script));
    return await next(workspace);
  } catch (error) {
    // The first fault is what the user needs to hear, whether or not the workspace could be removed.
    await Promise.allSettled([call('deleteWorkspace', { ...at, workspace })]);
    throw error;
  }
}

/** Runs SQL in a new workspace on a branch, and goes there. */
export function useStartWorkspace(): (branch: string, script: Script) => Promise<void> {
  const { at, path } = useDatabase();
  const router = useRouter();
  return (branch, script) =>
    inNewWorkspace(at, { branch }, script, (id) =>
      router.push(
        withQuery(path('workspaces', id), { dialect: script.dialect === 'mysql' ? undefined : script.dialect }),
      ),
    );
}
