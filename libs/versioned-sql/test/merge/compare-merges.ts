import type { ChunkStore } from '@rowhouse/chunks';
import { mergeCommits, problemsOf, RefMap, RootValue, type Table, TableVerifier } from '@rowhouse/history';
import { expect } from 'vitest';
import { sqlCompiler } from '../../src/index.ts';

export interface Verdict {
  kind: 'clean' | 'blocked' | 'refused';
  root?: RootValue;
  schemaConflicts?: string[];
}

/** Dolt's deliberate refusals. Any other error is a failure of its own, such as a panic on a moved column. */
const REFUSALS =
  /Unable to merge new column|different primary keys|added in 2 commits|reordered columns|foreign key conflicts|collation/;

function doltVerdict(refs: RefMap, seed: number): Verdict {
  const set = refs.workingSet(`dolt-${seed}`);
  if (!set?.merge) return { kind: 'refused' };
  const root = RootValue.load(refs.store, set.working);
  const schemaConflicts = set.merge.unmergeable.toSorted();
  return { kind: problemsOf(root).length + schemaConflicts.length > 0 ? 'blocked' : 'clean', root, schemaConflicts };
}

export function ourVerdict(refs: RefMap, seed: number): Verdict {
  const outcome = mergeCommits(refs.store, refs.branch(`ours-${seed}`), refs.branch(`theirs-${seed}`), {
    compiler: sqlCompiler,
  });
  if (outcome.kind === 'refused') return { kind: 'refused' };
  const schemaConflicts = (outcome.schemaConflicts ?? []).map(({ table }) => table).sort();
  return { kind: outcome.kind, root: outcome.root, schemaConflicts };
}

/** Dolt can leave rows out of a rebuilt index, a dropped column's values in a keyless table, and stale generated values. */
function flawOf(table: Table): 'rows' | 'indexes' | undefined {
  const { schema, codec, store } = table;
  const generated = codec.valueColumns.filter((at) => schema.columns[at]?.generated);
  for (const cursor = table.rows.scan(); cursor.next(); ) {
    if (cursor.value().at(-2) > codec.valueColumns.length) return 'rows';
    const row = codec.decode(cursor.key(), cursor.value(), store);
    if (generated.some((at) => row[at] !== sqlCompiler.columnValue(schema, at)(row))) return 'rows';
  }
  try {
    new TableVerifier(sqlCompiler).verify(table);
    return undefined;
  } catch (error) {
    return /its index/.test(error.message) ? 'indexes' : 'rows';
  }
}

/**
 * Checks our merge of a seed against dolt's. Equal hashes mean equal schemas, rows, indexes, counters, conflicts and
 * violations. Where dolt's own table is unsound, its sound parts must match and ours must be sound.
 */
export function compareMerge(
  store: ChunkStore,
  seed: number,
  doltError: string | undefined,
): Verdict['kind'] | 'dolt failed' | 'dolt unsound' {
  if (doltError !== undefined && !REFUSALS.test(doltError)) return 'dolt failed';
  const refs = RefMap.load(store, store.root());
  const [theirs, ours] = [doltVerdict(refs, seed), ourVerdict(refs, seed)];
  const outline = ({ kind, root, schemaConflicts }: Verdict) => [
    kind,
    schemaConflicts,
    root?.tableNames,
    root?.foreignKeysAddress,
  ];
  expect(outline(ours), `seed ${seed}`).toEqual(outline(theirs));
  if (ours.root?.address === theirs.root?.address) return ours.kind;

  for (const [name, expected] of theirs.root.tables()) {
    const table = ours.root.table(name);
    const flaw = flawOf(expected);
    const partsOf = (one: Table) =>
      flaw ? [one.schemaAddress, flaw === 'indexes' && [one.rows.address, one.artifacts]] : one.address;
    expect(partsOf(table), `seed ${seed}, table ${name}`).toEqual(partsOf(expected));
    if (table.address !== expected.address) expect(flawOf(table), `seed ${seed}, table ${name}`).toBeUndefined();
  }
  return 'dolt unsound';
}
