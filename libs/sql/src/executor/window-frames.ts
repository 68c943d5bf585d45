import { comparatorFor, type Row } from '@rowhouse/values';
import type { FrameEdge } from '../binder/bound.ts';
import type { Compiler, Frame } from './compiler.ts';
import { compileCount } from './row-operators.ts';
import { RowBuffer } from './spill.ts';

/** The sorted rows that a window function sees together. Peers are rows that tie in the window's order. */
export class Partition extends RowBuffer {
  /** Where each set of peers starts. */
  private readonly peerStarts: number[] = [];
  private cursor = 0;

  addRow(row: Row, isPeerOfLast: boolean): void {
    if (!isPeerOfLast) this.peerStarts.push(this.count);
    this.add(row);
  }

  /** Which set of peers the row is in, from 0. Rows are asked for in order, so the last answer is near. */
  peersOf(at: number): number {
    while (this.peerStarts[this.cursor] > at) this.cursor--;
    while (this.cursor + 1 < this.peerStarts.length && this.peerStarts[this.cursor + 1] <= at) this.cursor++;
    return this.cursor;
  }

  peerStart(at: number): number {
    return this.peerStarts[this.peersOf(at)];
  }

  /** Just past the row's last peer. */
  peerEnd(at: number): number {
    return this.peerStarts[this.peersOf(at) + 1] ?? this.count;
  }
}

/** Gives, for a partition, each row's edge: the first row of its frame, or the one after the last. */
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
      return (partition) => () => (isEnd ? partition.count : 0);
    case 'peer':
      return (partition) => (at) => (isEnd ? partition.peerEnd(at) : partition.peerStart(at));
    case 'rows': {
      const offset = compileCount(edge.offset, 'ROWS', compiler);
      return ({ count }) => {
        const shift = edge.sign * offset() + Number(isEnd);
        return (at) => Math.max(0, Math.min(count, at + shift));
      };
    }
    case 'range': {
      const [keyOf, limitOf] = [edge.key, edge.limit].map((scalar) => compiler.scalar(scalar, frame));
      const compare = comparatorFor(edge.key.type);
      const direction = descending ? -1 : 1;
      return (partition) => {
        let found = 0;
        // A NULL key has a NULL limit, so its frame is its peers.
        return (at) => {
          const limit = limitOf(partition.at(at));
          const isBeforeEdge = (other: number) => {
            const order = direction * compare(keyOf(partition.at(other)), limit);
            return order < 0 || (order === 0 && isEnd);
          };
          while (found < partition.count && isBeforeEdge(found)) found++;
          while (found > 0 && !isBeforeEdge(found - 1)) found--;
          return found;
        };
      };
    }
  }
}
