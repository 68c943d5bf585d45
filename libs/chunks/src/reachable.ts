import { type Address, ZERO_ADDRESS } from './address.ts';
import { absentChunkError, type ChunkReader, type ReferenceWalker } from './chunk-store.ts';

interface Visit {
  readonly address: Address;
  /** Set once the chunk's references are on the stack. */
  chunk?: Uint8Array;
}

/**
 * Each chunk that the roots reach, once, after all that it refers to: so a copy that stops early never holds a chunk
 * without its descendants, and a tree's leaves come in key order. Nothing under a `skip`ped chunk is read. Ghosts are
 * passed over, and any other absent chunk is an error. With `skipsGiven`, the caller's `skip` covers each chunk that it
 * has been given, so the walk need not remember them.
 */
export function* reachableChunks(
  reader: ChunkReader,
  roots: Iterable<Address>,
  walk: ReferenceWalker,
  skip: (address: Address) => boolean = () => false,
  skipsGiven = false,
): Generator<[Address, Uint8Array]> {
  const seen = new Set<Address>([ZERO_ADDRESS]);
  const stack: Visit[] = [...roots].reverse().map((address) => ({ address }));
  for (let visit = stack.pop(); visit !== undefined; visit = stack.pop()) {
    const { address } = visit;
    if (visit.chunk !== undefined) {
      yield [address, visit.chunk];
      if (skipsGiven) seen.delete(address);
      continue;
    }
    if (seen.has(address) || skip(address)) continue;
    seen.add(address);
    visit.chunk = reader.get(address);
    if (visit.chunk === undefined) {
      if (reader.isGhost(address)) continue;
      throw absentChunkError(reader, address);
    }
    stack.push(visit);
    const references: Address[] = [];
    walk(visit.chunk, (reference) => {
      if (!seen.has(reference)) references.push(reference);
    });
    for (let i = references.length - 1; i >= 0; i--) stack.push({ address: references[i] });
  }
}
