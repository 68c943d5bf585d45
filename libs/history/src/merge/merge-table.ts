import { isDeepStrictEqual } from 'node:util';
import type { Steps } from '@rowhouse/prolly';
import { isKeyless } from '../schema/schema.ts';
import { editObstacle } from '../tables/edit-refusal.ts';
import { Table } from '../tables/table.ts';
import { Artifacts } from './artifacts.ts';
import type { BySide } from './merge-columns.ts';
import { mergeIndexTrees } from './merge-indexes.ts';
import { mergeRows } from './merge-rows.ts';
import { type MergedSchema, mergeSchemas } from './merge-schemas.ts';
import { type MergeOptions, MergeRefusal, type MergeSides, type SchemaConflict } from './outcome.ts';
import { entriesSince, findRowViolations } from './row-violations.ts';

/** The merged table, `undefined` if it is dropped, or the reasons why its schemas conflict. */
export function* mergeTable(
  name: string,
  sides: MergeSides,
  options: MergeOptions,
): Steps<Table | undefined | SchemaConflict> {
  const [base, ours, theirs] = [sides.base, sides.ours, sides.theirs].map(({ root }) => root.table(name));
  if (ours?.address === base?.address) return theirs;
  if (ours?.address === theirs?.address && !(ours && isKeyless(ours.schema))) return ours;
  if (!ours || !theirs) {
    return { table: name, reasons: [`Table ${name} was dropped or renamed on one side, and changed on the other.`] };
  }
  if (!base && !sameDefinition(ours, theirs)) {
    throw new MergeRefusal(
      'table-added-twice',
      name,
      `Both sides added a table named ${name}, with different schemas. Rename one, or make them alike.`,
    );
  }
  const tables = { base: base ?? Table.create(ours.store, ours.schema), ours, theirs };
  const merged = mergeSchemas(name, { base: tables.base.schema, ours: ours.schema, theirs: theirs.schema });
  requireDefaults(name, merged);
  if (merged.clashes.length > 0) return { table: name, reasons: merged.clashes };
  const obstacle = editObstacle(merged.schema);
  if (obstacle) {
    throw new MergeRefusal(
      'unsupported',
      name,
      `Rowhouse cannot merge table ${name}, because ${obstacle}. Merge it with dolt.`,
    );
  }
  return yield* mergeContents(name, sides, tables, merged, options);
}

function sameDefinition(a: Table, b: Table): boolean {
  const [first, second] = [a, b].map(({ schema }) => ({
    ...schema,
    comment: '',
    columns: schema.columns.map((column) => ({ ...column, tag: 0, comment: '' })),
  }));
  return isDeepStrictEqual(first, second);
}

function requireDefaults(name: string, { lineages }: MergedSchema): void {
  for (const { merged: column, ours, theirs } of lineages) {
    if (!column || column.nullable || column.default !== '' || (ours >= 0 && theirs >= 0)) continue;
    throw new MergeRefusal(
      'column-needs-default',
      name,
      `The new column ${column.name} of table ${name} is NOT NULL and has no default, so the other side's rows have no value for it. Give it a default, or add it on both sides.`,
    );
  }
}

function* mergeContents(
  name: string,
  sides: MergeSides,
  tables: BySide<Table>,
  merged: MergedSchema,
  options: MergeOptions,
): Steps<Table> {
  const { base, ours, theirs } = tables;
  const { schema } = merged;
  const inherited = yield* new Artifacts(ours).mergeWith(base, theirs);
  const artifacts = new Artifacts(inherited === ours.artifacts ? ours : ours.with({ artifacts: inherited }));
  const job = { name, sides, tables, merged, artifacts, options };
  const mergedRows = yield* mergeRows(job);
  const { rows, rewritten } = mergedRows;
  const table = ours.with({
    schema,
    rows,
    indexes: yield* mergeIndexTrees(job, mergedRows),
    autoIncrement: (theirs.autoIncrement > ours.autoIncrement ? theirs : ours).autoIncrement,
  });

  // Each side's rows already pass that side's constraints, so only rows that are new to a side need a look.
  const search = { table, artifacts, source: sides.theirs.source, compiler: options.compiler };
  yield* findRowViolations(search, entriesSince(rewritten ? undefined : ours.rows, rows));
  if (!rewritten && table.schemaAddress !== ours.schemaAddress)
    yield* findRowViolations(search, entriesSince(theirs.rows, rows));
  const saved = yield* artifacts.saveInSteps();
  return saved === table.artifacts ? table : table.with({ artifacts: saved });
}
