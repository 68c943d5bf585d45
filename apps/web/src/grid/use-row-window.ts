import { useEffect, useState, useSyncExternalStore } from 'react';
import { type Cursor, type RowPage, RowWindow } from './row-window';

/** Reads one sequence for the life of the component. To read another, give the component a new `key`. */
export function useRowWindow<Page extends RowPage<unknown>>(
  load: (cursor: Cursor, signal: AbortSignal) => Promise<Page>,
): RowWindow<Page> {
  const [rowWindow] = useState(() => new RowWindow(load));
  const snapshot = (): unknown => rowWindow.state;
  useSyncExternalStore(rowWindow.subscribe, snapshot, snapshot);
  useEffect(() => {
    rowWindow.jump(0);
    return () => rowWindow.cancel();
  }, [rowWindow]);
  return rowWindow;
}
