/** Which slot of a message holds each part of a tree node. A part that the message lacks has no slot. */
export interface NodeLayout {
  readonly id: string;
  readonly slots: number;
  readonly keys?: number;
  readonly keyOffsets?: number;
  /** Set when keys have one width, and so no offsets. */
  readonly keyBytes?: number;
  readonly values?: number;
  readonly valueOffsets?: number;
  readonly addressOffsets?: number;
  /** Whether `addressOffsets` points into the keys or the values. */
  readonly addressesIn?: 'keys' | 'values';
  readonly children: number;
  /** Whether a leaf's values are addresses, kept in `children`. */
  readonly addressValues?: boolean;
  readonly counts: number;
  readonly total: number;
  readonly level: number;
  /** Slots that always hold 1. */
  readonly markers?: readonly number[];
  /** The orders in which Dolt makes the vectors and adds the fields, on which the address depends. */
  readonly create: readonly number[];
  readonly add: readonly number[];
}

export const ROW_NODE: NodeLayout = {
  id: 'TUPM',
  slots: 11,
  keys: 0,
  keyOffsets: 1,
  values: 3,
  valueOffsets: 4,
  addressOffsets: 6,
  addressesIn: 'values',
  children: 7,
  counts: 8,
  total: 9,
  level: 10,
  markers: [2, 5],
  create: [0, 1, 3, 4, 6, 7, 8],
  add: [0, 1, 3, 4, 7, 8, 9, 6, 2, 5, 10],
};

export const ADDRESS_MAP_NODE: NodeLayout = {
  id: 'ADRM',
  slots: 6,
  keys: 0,
  keyOffsets: 1,
  children: 2,
  addressValues: true,
  counts: 3,
  total: 4,
  level: 5,
  create: [0, 1, 2, 3],
  add: [0, 1, 2, 3, 4, 5],
};

export const CLOSURE_NODE: NodeLayout = {
  id: 'CMCL',
  slots: 5,
  keys: 0,
  keyBytes: 28,
  children: 1,
  counts: 2,
  total: 3,
  level: 4,
  create: [0, 1, 2],
  add: [0, 1, 2, 3, 4],
};

export const ARTIFACT_NODE: NodeLayout = {
  id: 'ARTM',
  slots: 9,
  keys: 0,
  keyOffsets: 1,
  addressOffsets: 2,
  addressesIn: 'keys',
  values: 3,
  valueOffsets: 4,
  children: 5,
  counts: 6,
  total: 7,
  level: 8,
  create: [0, 1, 3, 4, 2, 5, 6],
  add: [0, 1, 3, 4, 5, 6, 7, 2, 8],
};

export const BLOB_NODE = { id: 'BLOB', slots: 5, payload: 0, children: 1, counts: 2, total: 3, level: 4 } as const;
