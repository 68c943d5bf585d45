import { type RefObject, useLayoutEffect, useMemo, useRef, useState } from 'react';

export const HEADER_HEIGHT = 44;

interface Viewport {
  readonly scroller: RefObject<HTMLDivElement | null>;
  /** The top of each held row, then the bottom of the last. */
  readonly tops: readonly number[];
  /** The first and last rows on screen, as positions in the whole sequence. */
  readonly from: number;
  readonly to: number;
  readonly onScroll: () => void;
}

function rowAt(tops: readonly number[], y: number): number {
  let [low, high] = [0, Math.max(0, tops.length - 2)];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (tops[middle] <= y) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Tracks which rows are on screen, and keeps them still while pages are added and dropped around them. */
export function useViewport<Row>(
  rows: readonly Row[],
  first: number,
  heightOf: (row: Row) => number,
  target: { readonly row: number } | undefined,
): Viewport {
  const scroller = useRef<HTMLDivElement>(null);
  const anchor = useRef({ row: 0, hiddenPixels: 0, first, target: undefined as typeof target });
  const [from, setFrom] = useState(first);
  const [to, setTo] = useState(first);

  const tops = useMemo(() => {
    const sums = [0];
    for (const row of rows) sums.push(sums[sums.length - 1] + heightOf(row));
    return sums;
  }, [rows, heightOf]);

  function onScroll(): void {
    if (!scroller.current) return;
    const { scrollTop, clientHeight } = scroller.current;
    const top = rowAt(tops, scrollTop);
    anchor.current = { row: first + top, hiddenPixels: scrollTop - tops[top], first, target };
    setFrom(first + top);
    setTo(first + rowAt(tops, scrollTop + clientHeight - HEADER_HEIGHT - 1));
  }

  // biome-ignore lint/correctness/useExhaustiveDependencies: onScroll reads nothing but these
  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return;
    const topOf = (row: number): number => tops[Math.min(Math.max(row - first, 0), tops.length - 1)];
    const held = anchor.current;
    if (target && target !== held.target) element.scrollTop = topOf(target.row);
    else if (first !== held.first) element.scrollTop = topOf(held.row) + held.hiddenPixels;
    onScroll();
    const observer = new ResizeObserver(onScroll);
    observer.observe(element);
    return () => observer.disconnect();
  }, [tops, first, target]);

  return { scroller, tops, from, to, onScroll };
}
