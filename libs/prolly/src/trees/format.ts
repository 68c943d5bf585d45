import type { ChunkReader } from '@rowhouse/chunks';
import type { Node } from './node.ts';
import type { NodeLayout } from './node-layout.ts';

/** Compares two keys in place. The store is read only for a key field that is kept out of band. */
export type KeyOrder = (
  a: Uint8Array,
  aStart: number,
  aEnd: number,
  b: Uint8Array,
  bStart: number,
  bEnd: number,
  store: ChunkReader,
) => number;

/** All that a tree needs to know about its entries. */
export interface TreeFormat {
  readonly layout: NodeLayout;
  readonly order: KeyOrder;
  /** A number that never decreases as keys increase. It settles most of a sort's comparisons. */
  readonly rank?: (bytes: Uint8Array, start: number, end: number) => number;
  /** The same for equal keys. It is never stored. */
  readonly hash?: (bytes: Uint8Array, start: number, end: number) => number;
  /** Appends the position of each address in the key or value, whichever the layout lists addresses of. */
  readonly findAddresses?: (bytes: Uint8Array, start: number, end: number, positions: number[]) => void;
}

/** One end of a range. Its order may look at only the leading fields, so many keys can equal it. */
export interface Bound {
  readonly key: Uint8Array;
  readonly order: KeyOrder;
  readonly inclusive: boolean;
}

export interface KeyRange {
  readonly low?: Bound | undefined;
  readonly high?: Bound | undefined;
}

/** Puts an entry, or deletes it when there is no value. */
export interface Edit {
  readonly key: Uint8Array;
  readonly value: Uint8Array | undefined;
}

export function compareKeys(order: KeyOrder, a: Uint8Array, b: Uint8Array, store: ChunkReader): number {
  return order(a, 0, a.length, b, 0, b.length, store);
}

export function compareItem(node: Node, index: number, key: Uint8Array, order: KeyOrder, store: ChunkReader): number {
  return order(node.bytes, node.keyStart(index), node.keyStart(index + 1), key, 0, key.length, store);
}

/** The first item from `from` on whose key is at least `key`, or above it if `past`; the node's length if none is. */
export function searchNode(
  node: Node,
  key: Uint8Array,
  order: KeyOrder,
  past: boolean,
  store: ChunkReader,
  from = 0,
): number {
  let low = from;
  let high = node.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const sign = compareItem(node, middle, key, order, store);
    if (sign < 0 || (past && sign === 0)) low = middle + 1;
    else high = middle;
  }
  return low;
}
