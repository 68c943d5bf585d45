import { type Address, type ChunkWriter, requireChunk } from '@rowhouse/chunks';
import { AddressMap, corruptMessage, MessageBuilder, readMessage } from '@rowhouse/prolly';

/** Uncommitted changes that were put aside. */
export interface Stash {
  readonly root: Address;
  /** The commit that the changes are relative to, with its branch's ref and its message. */
  readonly head: Address;
  readonly branch: string;
  readonly message: string;
  /** New tables that were staged, and will be again. */
  readonly stagedTables: readonly string[];
}

/** A named pile of stashes. It is keyed by a counter in decimal, so the map's order is not the pile's. */
export class StashList {
  readonly #store: ChunkWriter;
  readonly #entries: AddressMap;
  /** Newest first. */
  readonly #keys: readonly string[];

  constructor(store: ChunkWriter, address: Address | undefined) {
    const root = address && readMessage(requireChunk(store, address), 'SLST', 1).bytes(0);
    this.#store = store;
    this.#entries = root ? AddressMap.fromRoot(store, root) : AddressMap.empty(store);
    this.#keys = Array.from(this.#entries.entries(), ([key]) => key).sort((a, b) => Number(b) - Number(a));
  }

  /** Newest first. */
  get stashes(): Stash[] {
    return this.#keys.map((key) => {
      const message = readMessage(requireChunk(this.#store, this.#entries.get(key) as Address), 'STSH', 5);
      const [root, head] = [message.address(0), message.address(1)];
      if (!root || !head) throw corruptMessage('a stash lacks its root or its commit');
      return { root, head, branch: message.string(2), message: message.string(3), stagedTables: message.strings(4) };
    });
  }

  /** Like `without`, it gives the ref's new value. */
  with(stash: Stash): Address | undefined {
    const builder = new MessageBuilder();
    const fields = [
      builder.address(stash.root),
      builder.address(stash.head),
      builder.string(stash.branch),
      builder.string(stash.message),
      builder.strings(stash.stagedTables),
    ];
    builder.startTable();
    for (const [slot, field] of fields.entries()) builder.addOffset(slot, field);
    return this.#save(
      String(Number(this.#keys[0] ?? -1) + 1),
      this.#store.put(builder.finish(builder.endTable(), 'STSH')),
    );
  }

  without(position: number): Address | undefined {
    return this.#save(this.#keys[position], undefined);
  }

  #save(key: string, stash: Address | undefined): Address | undefined {
    const entries = this.#entries.with([[key, stash]]);
    if (entries.size === 0) return undefined;
    const builder = new MessageBuilder();
    const root = builder.bytes(entries.rootBytes);
    return this.#store.put(builder.finish(builder.startTable().addOffset(0, root).endTable(), 'SLST'));
  }
}
