import { type Address, type ChunkWriter, requireChunk } from '@rowhouse/chunks';
import { AddressMap, corruptMessage, MessageBuilder, type MessageTable, readMessage } from '@rowhouse/prolly';
import { DEFAULT_COLLATION } from '@rowhouse/values';
import { HistoryError } from '../errors.ts';
import { collationIdOf, collationNameOf } from '../schema/collation-ids.ts';
import { decodeForeignKeys, encodeForeignKeys, type ForeignKey } from '../schema/foreign-keys.ts';
import { Table } from './table.ts';

const FEATURE_VERSION = 7;

export function openRootMessage(chunk: Uint8Array): MessageTable {
  const message = readMessage(chunk, 'RTVL', 5);
  const version = message.number(0);
  if (version > FEATURE_VERSION) {
    throw new HistoryError(
      'unsupported',
      `This data has feature version ${version}, and Rowhouse knows up to ${FEATURE_VERSION}. Upgrade Rowhouse.`,
    );
  }
  if (message.tables(4, 1).length > 0) {
    throw new HistoryError('unsupported', 'This is a Doltgres database. Rowhouse stores Dolt databases only.');
  }
  return message;
}

interface RootParts {
  readonly tables: AddressMap;
  readonly foreignKeys: Address | undefined;
  readonly collation: number;
}

const NO_FOREIGN_KEYS: readonly ForeignKey[] = [];
const builder = new MessageBuilder(4096);

/** One version of a whole database: what a commit or a working set points at. Immutable, and already in its store. */
export class RootValue {
  readonly store: ChunkWriter;
  readonly address: Address;
  readonly #parts: RootParts;
  #tables = new Map<string, Table>();
  #names: readonly string[] | undefined;
  #foreignKeys: readonly ForeignKey[] | undefined;

  private constructor(store: ChunkWriter, address: Address, parts: RootParts) {
    this.store = store;
    this.address = address;
    this.#parts = parts;
  }

  static load(store: ChunkWriter, address: Address): RootValue {
    const message = openRootMessage(requireChunk(store, address));
    const tables = message.bytes(1);
    if (!tables) throw corruptMessage('a root value lacks its tables');
    return new RootValue(store, address, {
      tables: AddressMap.fromRoot(store, tables),
      foreignKeys: message.address(2),
      collation: message.u16(3) || collationIdOf(DEFAULT_COLLATION),
    });
  }

  static empty(store: ChunkWriter, collation = DEFAULT_COLLATION): RootValue {
    const tables = AddressMap.empty(store);
    return RootValue.#save(store, { tables, foreignKeys: undefined, collation: collationIdOf(collation) });
  }

  static #save(store: ChunkWriter, parts: RootParts): RootValue {
    const tables = builder.bytes(parts.tables.rootBytes);
    const foreignKeys = builder.address(parts.foreignKeys);
    builder
      .startTable()
      .add64(0, FEATURE_VERSION)
      .add16(3, parts.collation)
      .addOffset(1, tables)
      .addOffset(2, foreignKeys);
    return new RootValue(store, store.put(builder.finish(builder.endTable(), 'RTVL')), parts);
  }

  get collation(): string {
    return collationNameOf(this.#parts.collation);
  }

  /** In byte order, with the stored system tables such as `dolt_schemas`. */
  get tableNames(): readonly string[] {
    this.#names ??= Array.from(this.#parts.tables.entries(), ([name]) => name);
    return this.#names;
  }

  /** The stored spelling of a name that may differ in case. */
  resolveName(name: string): string | undefined {
    if (this.tableAddress(name)) return name;
    const wanted = name.toLowerCase();
    return this.tableNames.find((candidate) => candidate.toLowerCase() === wanted);
  }

  tableAddress(name: string): Address | undefined {
    return this.#tables.get(name)?.address ?? this.#parts.tables.get(name);
  }

  /** By its exact name. */
  table(name: string): Table | undefined {
    let table = this.#tables.get(name);
    if (!table) {
      const address = this.#parts.tables.get(name);
      if (!address) return undefined;
      table = Table.load(this.store, address);
      this.#tables.set(name, table);
    }
    return table;
  }

  *tables(): Generator<[string, Table]> {
    for (const name of this.tableNames) {
      const table = this.table(name);
      if (!table) throw corruptMessage('its tables are out of order');
      yield [name, table];
    }
  }

  get foreignKeysAddress(): Address | undefined {
    return this.#parts.foreignKeys;
  }

  /** The whole database's, sorted by name. */
  get foreignKeys(): readonly ForeignKey[] {
    const address = this.#parts.foreignKeys;
    this.#foreignKeys ??= address ? decodeForeignKeys(requireChunk(this.store, address)) : NO_FOREIGN_KEYS;
    return this.#foreignKeys;
  }

  withTable(name: string, table: Table): RootValue {
    return this.withTables([[name, table]]);
  }

  withoutTable(name: string): RootValue {
    return this.withTables([[name, undefined]]);
  }

  /** `undefined` removes a table. Foreign keys are left as they are. */
  withTables(changes: Iterable<readonly [string, Table | undefined]>): RootValue {
    const edits = [...new Map(changes)].filter(([name, table]) => table?.address !== this.tableAddress(name));
    if (edits.length === 0) return this;
    const next = this.#with({ tables: this.#parts.tables.with(edits.map(([name, table]) => [name, table?.address])) });
    for (const [name, table] of edits) {
      if (!table || !this.tableAddress(name)) next.#names = undefined;
      if (table?.store === this.store) next.#tables.set(name, table);
      else next.#tables.delete(name);
    }
    return next;
  }

  withForeignKeys(keys: readonly ForeignKey[]): RootValue {
    const foreignKeys = keys.length > 0 ? this.store.put(encodeForeignKeys(keys)) : undefined;
    if (foreignKeys === this.#parts.foreignKeys) return this;
    const next = this.#with({ foreignKeys });
    next.#foreignKeys = undefined;
    return next;
  }

  withCollation(collation: string): RootValue {
    return collation === this.collation ? this : this.#with({ collation: collationIdOf(collation) });
  }

  /** Hands on what is already loaded, so that a stream of small writes reads nothing twice. */
  #with(changes: Partial<RootParts>): RootValue {
    const next = RootValue.#save(this.store, { ...this.#parts, ...changes });
    next.#tables = new Map(this.#tables);
    next.#names = this.#names;
    next.#foreignKeys = this.#foreignKeys;
    return next;
  }
}
