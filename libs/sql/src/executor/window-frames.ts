import { comparatorFor, type Row } from '@rowhouse/values';
import type { FrameEdge } from '../binder/bound.ts';
import type { Compiler, Frame } from './compiler.ts';
import { compileCount } from './row-operators.ts';

/** The sorted rows that a window function sees together. */
export interface Partition {
  readonly rows: readonly Row[];
  /** For each row, where its peers start, and where they end (exclusive). Peers tie in the window's order. */
  readonly peerStart: Uint32Array;
  readonly peerEnd: Uint32Array;
}

/** Gives, for a partition, each row's edge: the first row of its frame, or the one after the last. Edges never move back. */
export type EdgeFinder = (partition: Partition) => (at: number) => number;

export function compileEdge(
  edge: FrameEdge,
  isEnd: boolean,
  descending: boolean,
  frame: Frame,
  compiler: Compiler,
): EdgeFinder {
  switch (edge.kind) {
    case 'unbounded':
      return ({ rows }) =>
        () =>
          isEnd ? rows.length : 0;
    case 'peer':
      return ({ peerStart, peerEnd }) =>
        (at) =>
          (isEnd ? peerEnd : peerStart)[at];
    case 'rows': {
      const offset = compileCount(edge.offset, 'ROWS', compiler);
      return ({ rows }) => {
        const shift = edge.sign * offset() + Number(isEnd);
        return (at) => Math.max(0, Math.min(rows.length, at + shift));
      };
    }
    case 'range': {
      const [keyOf, limitOf] = [edge.key, edge.limit].map((scalar) => compiler.scalar(scalar, frame));
      const compare = comparatorFor(edge.key.type);
      const direction = descending ? -1 : 1;
      return ({ rows }) => {
        const keys = rows.map(keyOf);
        // A NULL key has a NULL limit, so its frame is its peers.
        return (at) => {
          const limit = limitOf(rows[at]);
          let [low, high] = [0, keys.length];
          while (low < high) {
            const middle = (low + high) >>> 1;
            const order = direction * compare(keys[middle], limit);
            if (order < 0 || (order === 0 && isEnd)) low = middle + 1;
            else high = middle;
          }
          return low;
        };
      };
    }
  }
}
