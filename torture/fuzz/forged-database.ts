import { join } from 'node:path';
import { type Address, addressBytes, LocalStore, MemoryStore, reachableChunks } from '@rowhouse/chunks';
import { walkReferences } from '@rowhouse/history';
import { messageId } from '@rowhouse/prolly';
import { CHECKOUT, type Random } from '@rowhouse/test-support';
import { mutateBytes } from './mutate.ts';

export interface Forgery {
  /** The kind of message that was changed. */
  readonly id: string;
  readonly store: MemoryStore;
  readonly root: Address;
  /** The changed chunk, and then each that leads to it. */
  readonly added: readonly Address[];
}

/** A database that dolt wrote, with every kind of message and column. */
export const LIBRARY: LocalStore = LocalStore.open(join(CHECKOUT, 'libs/history/test/fixtures/library'), {
  readOnly: true,
});

const chunks = [...reachableChunks(LIBRARY, [LIBRARY.root()], walkReferences)].map(([address, bytes]) => {
  const references = new Set<Address>();
  walkReferences(bytes, (reference) => references.add(reference));
  return { address, bytes, references };
});
const kinds = [...Map.groupBy(chunks, ({ bytes }) => messageId(bytes))];

/** The library with one message changed, and every hash above it mended, as a faulty client could push it. */
export function forgeDatabase(random: Random): Forgery {
  const [id, ofKind] = random.pick(kinds);
  const victim = random.pick(ofKind);
  const store = new MemoryStore(LIBRARY);
  const replaced = new Map([[victim.address, store.put(mutateBytes(random, victim.bytes, true))]]);
  for (const { address, bytes, references } of chunks) {
    const stale = [...replaced].filter(([old]) => references.has(old));
    if (stale.length === 0) continue;
    const copy = Buffer.from(bytes);
    for (const [old, next] of stale) {
      const sought = addressBytes(old);
      for (let at = copy.indexOf(sought); at >= 0; at = copy.indexOf(sought, at + 1)) copy.set(addressBytes(next), at);
    }
    replaced.set(address, store.put(copy));
  }
  return { id, store, root: replaced.get(LIBRARY.root()) as Address, added: [...replaced.values()] };
}
