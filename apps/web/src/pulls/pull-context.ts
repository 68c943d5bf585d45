import { createContext, use } from 'react';
import type { Commit, Pull } from '@/api/generated/schema';
import { useDatabase } from '@/database/database-context';
import { isElsewhere } from './pull-looks';

interface Shown {
  readonly pull: Pull;
  /** The head that the reader has been shown. Reviews and merges name it, so a later push cannot slip in unseen. */
  readonly shownHead: string;
  readonly showLatest: () => void;
}

export const PullContext = createContext<Shown | undefined>(undefined);

export interface OpenPull extends Shown {
  readonly at: { readonly owner: string; readonly database: string; readonly number: number };
  readonly fromFork: boolean;
  readonly path: (...rest: string[]) => string;
}

export function usePull(): OpenPull {
  const shown = use(PullContext);
  const database = useDatabase();
  if (!shown) throw new Error("usePull was called outside a pull request's pages.");
  const number = shown.pull.pull_number;
  return {
    ...shown,
    at: { ...database.at, number },
    fromFork: isElsewhere(shown.pull.from_branch, database),
    path: (...rest) => database.path('pulls', number, ...rest),
  };
}

/** One commit's changes, as a range for the pull request's own diff, which can read a fork. */
export const commitRange = ({ sha, parents }: Commit): string => (parents.length ? `${parents[0]}...${sha}` : sha);
