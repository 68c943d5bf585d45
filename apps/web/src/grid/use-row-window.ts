import { useEffect, useRef, useState, useSyncExternalStore } from 'react';
import { type Cursor, type RowPage, RowWindow } from './row-window';

/** Reads one sequence. When `sequence` changes it starts again at the top, and the old rows stay until the new ones come. */
export function useRowWindow<Page extends RowPage<unknown>>(
  load: (cursor: Cursor, signal: AbortSignal) => Promise<Page>,
  sequence = '',
): RowWindow<Page> {
  const latestLoad = useRef(load);
  latestLoad.current = load;
  const [rowWindow] = useState(() => new RowWindow((cursor, signal) => latestLoad.current(cursor, signal)));
  const snapshot = (): unknown => rowWindow.state;
  useSyncExternalStore(rowWindow.subscribe, snapshot, snapshot);
  // biome-ignore lint/correctness/useExhaustiveDependencies: a new sequence is the reason to start again
  useEffect(() => {
    rowWindow.jump(0);
    return () => rowWindow.cancel();
  }, [rowWindow, sequence]);
  return rowWindow;
}
