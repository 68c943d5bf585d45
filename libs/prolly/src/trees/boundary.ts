import { hash } from 'node:crypto';
import { StorageError } from '@rowhouse/chunks';
import { KeyHash } from './key-hash.ts';

export const MAX_ITEMS_BYTES = 65535;
const MIN_NODE_BYTES = 512;
const FORCED_NODE_BYTES = 16384;
const TYPICAL_NODE_BYTES = 4096;

/** For each size, the share of nodes that should have closed by then: a Weibull distribution of shape 4. */
const CLOSED_BY = Float64Array.from({ length: FORCED_NODE_BYTES + 1 }, (_, size) => {
  const q = size / TYPICAL_NODE_BYTES;
  return -Math.expm1(-(q * q * q * q));
});

/** Each level has its own seed, so that a key which closes a leaf is no likelier to close its parent. */
const hashes: KeyHash[] = [];

export function checkEntrySize(size: number, limit = MAX_ITEMS_BYTES): void {
  if (size <= limit) return;
  throw new StorageError(
    'too-large',
    `A row takes ${size} bytes, over the limit of ${limit}. Keep long values in TEXT or BLOB columns.`,
  );
}

/**
 * Whether a node closes after the item that takes its size from `before` to `after`. Only the key and the sizes
 * count, so the same entries make the same tree in whatever order they were written.
 */
export function closesNode(
  level: number,
  before: number,
  after: number,
  bytes: Uint8Array,
  keyStart: number,
  keyEnd: number,
): boolean {
  if (after < MIN_NODE_BYTES) return false;
  if (after > FORCED_NODE_BYTES) return true;
  const stillOpen = 1 - CLOSED_BY[before];
  if (stillOpen <= 0) return true;
  hashes[level] ??= new KeyHash(hash('sha512', Uint8Array.of(level + 1), 'buffer').readBigUInt64LE());
  const draw = hashes[level].of(bytes, keyStart, keyEnd) / 4294967295;
  return draw < (CLOSED_BY[after] - CLOSED_BY[before]) / stillOpen;
}
