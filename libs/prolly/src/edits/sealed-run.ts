import { tmpdir } from 'node:os';
import type { Address, ChunkReader, ChunkWriter } from '@rowhouse/chunks';
import type { EntryCursor } from '../trees/cursor.ts';
import type { TreeFormat } from '../trees/format.ts';
import { Tree } from '../trees/tree.ts';
import { TreeBuilder } from '../trees/tree-builder.ts';
import { type SpilledBlock, SpillFile } from './spill-file.ts';

/** No real chunk's hash starts with a hundred zero bits. */
const SCRATCH_PREFIX = '0'.repeat(20);
const KEYS_PER_FILTER_WORD = 2;

/** Holds the nodes of a tree that will never be stored. They are numbered, not hashed or compressed. */
class ScratchStore implements ChunkWriter {
  readonly #real: ChunkReader;
  readonly #file: SpillFile | undefined;
  readonly #chunks: (Uint8Array | SpilledBlock)[] = [];

  /** A key may refer to a long value in the `real` store. */
  constructor(real: ChunkReader, onDisk: boolean) {
    this.#real = real;
    this.#file = onDisk ? new SpillFile(tmpdir()) : undefined;
  }

  put(chunk: Uint8Array): Address {
    const number = this.#chunks.push(this.#file?.append(chunk, chunk.length) ?? chunk);
    return number.toString(32).padStart(32, '0') as Address;
  }

  get(address: Address): Uint8Array | undefined {
    if (!address.startsWith(SCRATCH_PREFIX)) return this.#real.get(address);
    const chunk = this.#chunks[Number.parseInt(address, 32) - 1];
    return chunk instanceof Uint8Array ? chunk : this.#file?.read(chunk);
  }

  has(address: Address): boolean {
    return this.get(address) !== undefined;
  }

  isGhost(): boolean {
    return false;
  }
}

/** The four bits that a key sets in its word of a Bloom filter. */
function filterBits(hash: number): number {
  const mixed = Math.imul(hash, 0x9e3779b1);
  return (1 << (mixed >>> 27)) | (1 << (mixed >>> 22)) | (1 << (mixed >>> 17)) | (1 << (mixed >>> 12));
}

/** Pending edits, packed and immutable. A Bloom filter answers most look-ups for keys that it lacks. */
export class SealedRun {
  /** A deletion has a value of no bytes. */
  readonly tree: Tree;
  /** How many times its edits have been combined with other runs'. Past 0, they are on disk. */
  readonly tier: number;
  readonly #filter: Int32Array;

  constructor(real: ChunkReader, format: TreeFormat, edits: EntryCursor, maxEdits: number, tier: number) {
    const store = new ScratchStore(real, tier > 0);
    const plain = { ...format, findAddresses: undefined };
    const builder = new TreeBuilder(store, plain);
    const filter = new Int32Array(Math.ceil(maxEdits / KEYS_PER_FILTER_WORD));
    while (edits.next()) {
      const hash = format.hash?.(edits.keyBytes, edits.keyStart, edits.keyEnd) ?? 0;
      filter[(hash >>> 1) % filter.length] |= filterBits(hash);
      builder.addEntry(edits);
    }
    this.tree = new Tree(store, plain, builder.finish());
    this.tier = tier;
    this.#filter = filter;
  }

  get(key: Uint8Array, hash: number): Uint8Array | undefined {
    const bits = filterBits(hash);
    return (this.#filter[(hash >>> 1) % this.#filter.length] & bits) === bits ? this.tree.get(key) : undefined;
  }
}
