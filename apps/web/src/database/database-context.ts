import { createContext, use } from 'react';
import type { Database } from '@/api/generated/schema';
import { databasePath } from '@/shell/paths';
import { useRoutePart } from '@/shell/use-route-part';

export interface OpenDatabase extends Database {
  /** The parameters that name it to the API. */
  readonly at: { readonly owner: string; readonly database: string };
  readonly canWrite: boolean;
  /** The address of one of its pages. */
  readonly path: (...rest: (string | number)[]) => string;
}

export const DatabaseContext = createContext<Database | undefined>(undefined);

/** The database whose pages are on show. */
export function useDatabase(): OpenDatabase {
  const database = use(DatabaseContext);
  if (!database) throw new Error("useDatabase was called outside a database's pages.");
  return {
    ...database,
    at: { owner: database.owner, database: database.name },
    canWrite: database.role !== 'read',
    path: (...rest) => databasePath(database, ...rest),
  };
}

/** The ref in the page's path, or else the default branch. */
export function usePageRef(): string {
  const { default_branch } = useDatabase();
  return useRoutePart('ref') || (default_branch ?? '');
}
