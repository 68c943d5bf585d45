import { type Address, addressBytes, type ChunkWriter, requireChunk } from '@rowhouse/chunks';
import { conflictId, messageId } from '@rowhouse/prolly';
import type { Row } from '@rowhouse/values';
import { readCommit } from '../commits/commit.ts';
import { readWorkingSet } from '../refs/working-set.ts';
import type { Schema } from '../schema/schema.ts';
import { RootValue } from '../tables/root-value.ts';
import type { Table } from '../tables/table.ts';
import { Artifacts, type ConflictArtifact, type ViolationArtifact } from './artifacts.ts';
import type { TableProblems } from './outcome.ts';

/** A row under the schema of its own side. Virtual columns are NULL. */
export interface RowVersion {
  readonly schema: Schema;
  readonly row: Row;
  /** More than 1 only in a keyless table. */
  readonly copies: number;
}

/** A version is absent where the row did not exist, or was deleted. */
export interface Conflict extends Omit<ConflictArtifact, 'base'> {
  /** What Dolt's SQL calls it. */
  readonly name: string;
  readonly base: RowVersion | undefined;
  readonly ours: RowVersion | undefined;
  readonly theirs: RowVersion | undefined;
}

export interface Violation extends ViolationArtifact {
  /** In the table's schema. A row that breaks NOT NULL is found only here, not in the table. */
  readonly row: Row;
  readonly description: string;
}

/** The root that an artifact refers to, through a commit or a working set or directly. */
function rootOfSource(store: ChunkWriter, source: Address): RootValue {
  const id = messageId(requireChunk(store, source));
  if (id === 'DCMT') return RootValue.load(store, readCommit(store, source).root);
  return RootValue.load(store, id === 'WRST' ? readWorkingSet(store, source).working : source);
}

/** Finds a table as each source had it, reading each source once. */
export function tableFinder(store: ChunkWriter, name: string): (source: Address) => Table | undefined {
  const tables = new Map<Address, Table | undefined>();
  return (source) => {
    if (!tables.has(source)) tables.set(source, rootOfSource(store, source).table(name));
    return tables.get(source);
  };
}

/** The tables that hold conflicts or violations. */
export function problemsOf(root: RootValue, names: readonly string[] = root.tableNames): TableProblems[] {
  return names.flatMap((name) => {
    const table = root.table(name);
    const counts = table?.artifacts && new Artifacts(table).count();
    return counts && counts.conflicts + counts.violations > 0 ? [{ table: name, ...counts }] : [];
  });
}

function versionIn(table: Table | undefined, key: Uint8Array): RowVersion | undefined {
  const value = table?.rows.get(key);
  if (!table || !value) return undefined;
  return { schema: table.schema, row: table.codec.decode(key, value, table.store), copies: table.codec.countOf(value) };
}

/** In key order, after the first `skip`. */
export function* listConflicts(root: RootValue, name: string, skip = 0): Generator<Conflict, void, void> {
  const table = root.table(name);
  if (!table) return;
  const tableAt = tableFinder(root.store, name);
  for (const artifact of new Artifacts(table).conflicts(skip)) {
    const [base, ours, theirs] = [tableAt(artifact.base), table, tableAt(artifact.source)].map((side) =>
      versionIn(side, artifact.key),
    );
    yield { ...artifact, name: conflictId(artifact.key, addressBytes(artifact.source)), base, ours, theirs };
  }
}

/** In key order, after the first `skip`. */
export function* listViolations(root: RootValue, name: string, skip = 0): Generator<Violation, void, void> {
  const table = root.table(name);
  if (!table) return;
  for (const artifact of new Artifacts(table).violations(skip)) {
    yield {
      ...artifact,
      row: table.codec.decode(artifact.key, artifact.value, table.store),
      description: describe(artifact),
    };
  }
}

function describe({ kind, info }: ViolationArtifact): string {
  const facts: Record<string, string | string[] | undefined> = JSON.parse(info);
  const columns = [facts.Columns].flat().join(', ');
  switch (kind) {
    case 'foreign key':
      return `No row of ${facts.ReferencedTable} matches this row's ${columns}, as foreign key ${facts.ForeignKey} requires.`;
    case 'unique index':
      return `Another row has the same ${columns}, which unique index ${facts.Name} forbids.`;
    case 'check constraint':
      return `This row fails check ${facts.Name}: ${facts.Expression}.`;
    case 'not null':
      return `This row has NULL in ${columns}, where the other side forbids it.`;
  }
}
