import { ADDRESS_BYTES, type Address, addressBytes, readAddress } from '@rowhouse/chunks';
import {
  artifactFormat,
  corruptMessage,
  type Edit,
  Encoding,
  EntrySorter,
  fieldBytes,
  mergeTrees,
  runSteps,
  type Steps,
  Tree,
  type TreeFormat,
  TupleDescriptor,
  violationId,
} from '@rowhouse/prolly';
import { Json } from '@rowhouse/values';
import { HistoryError } from '../errors.ts';
import type { Table } from '../tables/table.ts';

/** In the order of their stored numbers, which start at 1. */
const KINDS = ['conflict', 'foreign key', 'unique index', 'check constraint', 'not null'] as const;
export type ViolationKind = Exclude<(typeof KINDS)[number], 'conflict'>;

interface StoredArtifact {
  /** The artifact's own key, by which it is removed. */
  readonly id: Uint8Array;
  /** The row's key. */
  readonly key: Uint8Array;
  /** The commit or root that brought the row in. */
  readonly source: Address;
}

export type ConflictArtifact = StoredArtifact & { readonly kind: 'conflict'; readonly base: Address };
/** `info` is JSON that names the constraint, and `value` the row's value tuple when it was found. */
export type ViolationArtifact = StoredArtifact & {
  readonly kind: ViolationKind;
  readonly info: string;
  readonly value: Uint8Array;
};
export type Artifact = ConflictArtifact | ViolationArtifact;

/** A constraint, as the artifacts of the rows that break it describe it. */
export interface BrokenConstraint {
  readonly kind: ViolationKind;
  readonly id: Uint8Array;
  readonly encodedInfo: string;
}

const VALUE = new TupleDescriptor([{ encoding: Encoding.Json }]);
const CONFLICT_ID = new Uint8Array(ADDRESS_BYTES);

/** The properties' order and the escapes are Dolt's, since they reach the table's hash. */
export function brokenConstraint(
  kind: ViolationKind,
  info: Readonly<Record<string, string | readonly string[]>>,
): BrokenConstraint {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const bytes = Buffer.from(JSON.stringify(info).replace(/[<>&\u2028\u2029]/g, escaped));
  return { kind, id: violationId(bytes), encodedInfo: bytes.toString('base64') };
}

/** A table's conflicts and constraint violations. A key is the row's key, a source, a kind and the constraint's id. */
export class Artifacts {
  readonly #table: Table;
  readonly #key: TupleDescriptor;
  readonly #format: TreeFormat;
  #pending: EntrySorter | undefined;

  constructor(table: Table) {
    const own = [Encoding.CommitAddress, Encoding.Uint8, Encoding.Bytes].map((encoding) => ({ encoding }));
    this.#table = table;
    // Dolt orders artifacts without the key's collations.
    const rowKey = table.codec.key.fields.map((field) => ({ ...field, collation: undefined }));
    this.#key = new TupleDescriptor([...rowKey, ...own]);
    this.#format = artifactFormat(this.#key);
  }

  get tree(): Tree {
    return this.#tree(this.#table);
  }

  /** The stored conflicts in row order, after the first `skip`. */
  conflicts(skip = 0): Iterable<ConflictArtifact> {
    return this.#list(true, skip) as Iterable<ConflictArtifact>;
  }

  violations(skip = 0): Iterable<ViolationArtifact> {
    return this.#list(false, skip) as Iterable<ViolationArtifact>;
  }

  count(): { conflicts: number; violations: number } {
    const tree = this.tree;
    let conflicts = 0;
    for (const cursor = tree.scan(); cursor.next(); ) if (this.#kindOf(cursor.key()) === 'conflict') conflicts++;
    return { conflicts, violations: tree.count - conflicts };
  }

  addConflict(key: Uint8Array, theirs: Address, base: Address): void {
    this.#add(key, theirs, 'conflict', CONFLICT_ID, `{"bc":[${addressBytes(base).join(',')}]}`);
  }

  addViolation(key: Uint8Array, value: Uint8Array, source: Address, { kind, id, encodedInfo }: BrokenConstraint): void {
    this.#add(key, source, kind, id, `{"v_info":"${encodedInfo}","value":"${Buffer.from(value).toString('base64')}"}`);
  }

  remove(id: Uint8Array): void {
    this.#edit({ key: id, value: undefined });
  }

  /** The new value of the table's `artifacts`, with all that was added and removed. */
  save(): Address | undefined {
    return runSteps(this.saveInSteps());
  }

  *saveInSteps(): Steps<Address | undefined> {
    if (!this.#pending) return this.#table.artifacts;
    return saveUnlessEmpty(yield* this.tree.applyInSteps(this.#pending.sorted()));
  }

  /** Artifacts that were committed by force merge as rows do. This table is our side. */
  *mergeWith(base: Table, theirs: Table): Steps<Address | undefined> {
    if (theirs.artifacts === base.artifacts) return this.#table.artifacts;
    const resolve = (collision: { ours?: Uint8Array; theirs?: Uint8Array }) => collision.ours ?? collision.theirs;
    return saveUnlessEmpty(yield* mergeTrees(this.#tree(base), this.tree, this.#tree(theirs), { resolve }));
  }

  *#list(conflicts: boolean, skip: number): Generator<Artifact, void, void> {
    let seen = 0;
    for (const cursor = this.tree.scan(); cursor.next(); ) {
      const id = cursor.key();
      if ((this.#kindOf(id) === 'conflict') === conflicts && seen++ >= skip) yield this.#decode(id, cursor.value());
    }
  }

  #tree({ artifacts }: Table): Tree {
    const { store } = this.#table;
    return artifacts ? Tree.load(store, this.#format, artifacts) : Tree.empty(store, this.#format);
  }

  get #rowFields(): number {
    return this.#key.fields.length - 3;
  }

  #add(rowKey: Uint8Array, source: Address, kind: Artifact['kind'], id: Uint8Array, json: string): void {
    const { store } = this.#table;
    const key = this.#key.builder();
    for (let field = 0; field < this.#rowFields; field++) key.putField(rowKey, 0, rowKey.length, field);
    key
      .put(addressBytes(source), store)
      .put(KINDS.indexOf(kind) + 1, store)
      .put(id, store);
    this.#edit({ key: key.finish(store), value: VALUE.encode([Json.fromStored(json)], store) });
  }

  #edit({ key, value }: Edit): void {
    this.#pending ??= new EntrySorter(this.#table.store, this.#format);
    this.#pending.add(key, value);
  }

  #kindOf(id: Uint8Array): Artifact['kind'] {
    const kind = KINDS[(fieldBytes(id, this.#rowFields + 1)?.[0] ?? 0) - 1];
    if (kind) return kind;
    throw new HistoryError(
      'unsupported',
      'A table records a kind of conflict that Rowhouse does not know. Resolve it with dolt.',
    );
  }

  #decode(id: Uint8Array, stored: Uint8Array): Artifact {
    const { store, codec } = this.#table;
    const kind = this.#kindOf(id);
    const rowKey = codec.key.builder();
    for (let field = 0; field < this.#rowFields; field++) rowKey.putField(id, 0, id.length, field);
    const place = { id, key: rowKey.finish(store), source: readAddress(fieldBytes(id, this.#rowFields) as Uint8Array) };
    const text = (VALUE.field(stored, 0, store) as Json | null)?.toStored();
    try {
      const meta: { bc: number[]; v_info: string; value: string } = JSON.parse(text ?? '');
      if (kind === 'conflict') return { ...place, kind, base: readAddress(Uint8Array.from(meta.bc)) };
      return {
        ...place,
        kind,
        info: Buffer.from(meta.v_info, 'base64').toString(),
        value: Buffer.from(meta.value, 'base64'),
      };
    } catch {
      throw corruptMessage("a conflict's details cannot be read");
    }
  }
}

export function saveUnlessEmpty(tree: Tree): Address | undefined {
  return tree.count > 0 ? tree.save() : undefined;
}
