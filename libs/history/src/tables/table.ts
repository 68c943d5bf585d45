import { type Address, type ChunkWriter, requireChunk } from '@rowhouse/chunks';
import { AddressMap, corruptMessage, MessageBuilder, readMessage, Tree } from '@rowhouse/prolly';
import { type Integer, toInteger } from '@rowhouse/values';
import { HistoryError } from '../errors.ts';
import type { Schema } from '../schema/schema.ts';
import { loadSchema, saveSchema } from '../schema/schema-store.ts';
import { indexCodecOf } from './index-codec.ts';
import { type RowCodec, rowCodecOf } from './row-codec.ts';

export const TABLE_SLOTS = 7;

export interface TableChanges {
  readonly schema?: Schema;
  readonly rows?: Tree;
  /** How many more rows `rows` holds, if known. It spares a keyless table being counted again. */
  readonly rowsGained?: number | undefined;
  /** Trees to replace or add, by index name. Those that the schema no longer has are dropped. */
  readonly indexes?: Iterable<readonly [string, Tree]>;
  readonly autoIncrement?: Integer;
  /** Present and `undefined` clears them. */
  readonly artifacts?: Address | undefined;
}

interface TableParts {
  readonly schema: Address;
  readonly rows: Uint8Array;
  readonly indexes: AddressMap;
  readonly autoIncrement: Integer;
  readonly artifacts: Address | undefined;
}

const messageBuilder = new MessageBuilder(8192);

function encodeTable(parts: TableParts): Uint8Array {
  const builder = messageBuilder;
  const schema = builder.address(parts.schema);
  const rows = builder.bytes(parts.rows);
  const indexes = builder.bytes(parts.indexes.rootBytes);
  // Conflicts and violations now live among the artifacts, but Dolt still expects their empty fields.
  const obsolete = [0, 1, 2, 3].map(() => builder.address(undefined));
  builder.startTable();
  for (let slot = 0; slot < obsolete.length; slot++) builder.addOffset(slot, obsolete[slot]);
  const conflicts = builder.endTable();
  const violations = builder.address(undefined);
  const artifacts = builder.address(parts.artifacts);
  builder
    .startTable()
    .addOffset(0, schema)
    .addOffset(1, rows)
    .addOffset(2, indexes)
    .add64(3, parts.autoIncrement > 1 ? parts.autoIncrement : 0)
    .addOffset(4, conflicts)
    .addOffset(5, violations)
    .addOffset(6, artifacts);
  return builder.finish(builder.endTable(), 'DTBL');
}

/** One version of a table. It is immutable and already in its store; its parts are loaded when first used. */
export class Table {
  readonly store: ChunkWriter;
  readonly address: Address;
  readonly #parts: TableParts;
  #schema: Schema | undefined;
  #rows: Tree | undefined;
  #keylessCount: number | undefined;
  #indexes = new Map<string, Tree>();

  private constructor(store: ChunkWriter, address: Address, parts: TableParts) {
    this.store = store;
    this.address = address;
    this.#parts = parts;
  }

  static load(store: ChunkWriter, address: Address): Table {
    const message = readMessage(requireChunk(store, address), 'DTBL', TABLE_SLOTS);
    const [schema, rows, indexes] = [message.address(0), message.bytes(1), message.bytes(2)];
    if (!schema || !rows || !indexes) throw corruptMessage('a table lacks its schema, rows or indexes');
    return new Table(store, address, {
      schema,
      rows,
      indexes: AddressMap.fromRoot(store, indexes),
      autoIncrement: toInteger(message.u64(3)) || 1,
      artifacts: message.address(6),
    });
  }

  /** An empty table. */
  static create(store: ChunkWriter, schema: Schema, autoIncrement: Integer = 1): Table {
    const indexes = schema.indexes.map(
      (index) => [index.name, Tree.empty(store, indexCodecOf(schema, index).format).save()] as const,
    );
    return Table.#save(store, {
      schema: saveSchema(store, schema),
      rows: Tree.empty(store, rowCodecOf(schema).format).rootBytes,
      indexes: AddressMap.empty(store).with(indexes),
      autoIncrement,
      artifacts: undefined,
    });
  }

  static #save(store: ChunkWriter, parts: TableParts): Table {
    return new Table(store, store.put(encodeTable(parts)), parts);
  }

  get schemaAddress(): Address {
    return this.#parts.schema;
  }

  get schema(): Schema {
    this.#schema ??= loadSchema(this.store, this.#parts.schema);
    return this.#schema;
  }

  get codec(): RowCodec {
    return rowCodecOf(this.schema);
  }

  get rows(): Tree {
    this.#rows ??= Tree.fromRoot(this.store, this.codec.format, this.#parts.rows);
    return this.#rows;
  }

  /** The next value to hand out. */
  get autoIncrement(): Integer {
    return this.#parts.autoIncrement;
  }

  /** The tree of conflicts and constraint violations that a merge left. */
  get artifacts(): Address | undefined {
    return this.#parts.artifacts;
  }

  /** Immediate, but the first time for a keyless table, whose entries each count their copies. */
  get rowCount(): number {
    const { codec } = this;
    if (!codec.keyless) return this.rows.count;
    if (this.#keylessCount === undefined) {
      let count = 0;
      for (const cursor = this.rows.scan(); cursor.next(); )
        count += codec.countOf(cursor.valueBytes, cursor.valueStart);
      this.#keylessCount = count;
    }
    return this.#keylessCount;
  }

  hasSameRows(other: Table): boolean {
    return Buffer.compare(this.#parts.rows, other.#parts.rows) === 0;
  }

  /** The address of an index's tree, whatever its kind. */
  indexAddress(name: string): Address {
    const address = this.#parts.indexes.get(name);
    if (address) return address;
    throw new HistoryError('corrupt', `Index ${name} has no data. Drop it and create it again.`);
  }

  index(name: string): Tree {
    let tree = this.#indexes.get(name);
    if (!tree) {
      const index = this.schema.indexes.find((candidate) => candidate.name === name);
      if (!index) throw new RangeError(`The table has no index named ${name}.`);
      tree = Tree.load(this.store, indexCodecOf(this.schema, index).format, this.indexAddress(name));
      this.#indexes.set(name, tree);
    }
    return tree;
  }

  /** The caller keeps the indexes in step with the rows: `TableWriter` and `buildIndex` do. */
  with(changes: TableChanges): Table {
    const parts = this.#parts;
    const trees = [...(changes.indexes ?? [])];
    const indexEdits: [string, Address | undefined][] = trees.map(([name, tree]) => [name, tree.save()]);
    const schema = changes.schema === this.#schema ? undefined : changes.schema;
    if (changes.schema) {
      const kept = new Set(changes.schema.indexes.map((index) => index.name));
      for (const [name] of parts.indexes.entries()) if (!kept.has(name)) indexEdits.push([name, undefined]);
    }
    const next = Table.#save(this.store, {
      schema: schema ? saveSchema(this.store, schema) : parts.schema,
      rows: changes.rows?.rootBytes ?? parts.rows,
      indexes: indexEdits.length > 0 ? parts.indexes.with(indexEdits) : parts.indexes,
      autoIncrement: changes.autoIncrement ?? parts.autoIncrement,
      artifacts: 'artifacts' in changes ? changes.artifacts : parts.artifacts,
    });
    const gained = changes.rows ? changes.rowsGained : 0;
    if (this.#keylessCount !== undefined && gained !== undefined) next.#keylessCount = this.#keylessCount + gained;
    if (!schema) {
      next.#schema = this.#schema;
      next.#rows = changes.rows?.withFormat(this.codec.format) ?? this.#rows;
      next.#indexes = new Map([...this.#indexes, ...trees]);
    }
    return next;
  }
}
