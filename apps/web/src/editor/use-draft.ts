import { useState } from 'react';
import { useDatabase, usePageRef } from '@/database/database-context';
import type { Draft } from './draft';

interface Saved {
  /** The commit that the edits were made on. */
  readonly commit: string;
  readonly draft: Draft;
}

export interface DraftState extends Saved {
  readonly change: (draft: Draft) => void;
  readonly undo: (() => void) | undefined;
}

const MOST_UNDOS = 200;
const NO_EDITS: Draft = [];

/** A browser may refuse storage, or run out of it. The edits then last as long as the page. */
function ifAllowed<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** A table's unsaved edits. They outlast a reload, and stay on their commit while the branch moves on. */
export function useDraft(table: string, head: string): DraftState {
  const { owner, name } = useDatabase();
  const key = JSON.stringify(['draft', owner, name, usePageRef(), table]);
  const [saved, setSaved] = useState(
    (): Saved | null => ifAllowed(() => JSON.parse(sessionStorage.getItem(key) ?? 'null')) ?? null,
  );
  const [earlier, setEarlier] = useState<readonly Draft[]>([]);
  const { commit = head, draft = NO_EDITS } = saved ?? {};
  function keep(next: Draft, undos: readonly Draft[]): void {
    const state = next.length > 0 ? { commit, draft: next } : null;
    ifAllowed(() => (state ? sessionStorage.setItem(key, JSON.stringify(state)) : sessionStorage.removeItem(key)));
    setSaved(state);
    // With no edits left, the grid moves to the head, where earlier ones may no longer fit.
    setEarlier(state || commit === head ? undos : []);
  }
  return {
    commit,
    draft,
    change: (next) => keep(next, [...earlier.slice(1 - MOST_UNDOS), draft]),
    undo: earlier.length > 0 ? () => keep(earlier[earlier.length - 1], earlier.slice(0, -1)) : undefined,
  };
}
