import { isDeepStrictEqual } from 'node:util';
import { haveSameKey } from '../diff/schema-diff.ts';
import { type Check, findColumn, type Index, type Schema } from '../schema/schema.ts';
import { type BySide, type ColumnLineage, mergeColumns, SIDES, type Side } from './merge-columns.ts';
import { mergeNamed } from './merge-named.ts';
import { MergeRefusal, sideToTake } from './outcome.ts';

export interface MergedSchema {
  readonly schema: Schema;
  /** One for each merged column, in order, and then one for each dropped column. */
  readonly lineages: readonly ColumnLineage[];
  /** Why the schemas conflict. Unless this is empty, `schema` means nothing. */
  readonly clashes: readonly string[];
}

export function mergeSchemas(table: string, schemas: BySide<Schema>): MergedSchema {
  const { base, ours, theirs } = schemas;
  if (!haveSameKey(ours, theirs) || !haveSameKey(base, ours)) {
    throw new MergeRefusal(
      'primary-key-changed',
      table,
      `The primary key of table ${table} changed, so the two sides' rows cannot be matched. Merge the change of key on its own, then redo the other edits.`,
    );
  }
  const collationSide = sideToTake(base.collation, ours.collation, theirs.collation);
  if (!collationSide) {
    throw new MergeRefusal(
      'collation-clash',
      table,
      `Each side gave table ${table} another collation. Set the same one on both.`,
    );
  }
  const clashes: string[] = [];
  const all = mergeColumns(schemas, clashes);
  const kept = all.filter(({ merged }) => merged);
  const lineages = [...kept, ...all.filter(({ merged }) => !merged)];
  const schema: Schema = {
    ...ours,
    columns: kept.flatMap(({ merged }) => merged ?? []),
    primaryKey: ours.primaryKey.map((position) => kept.findIndex((column) => column.ours === position)),
    indexes: mergeIndexes(schemas, kept, clashes),
    checks: mergeChecks(schemas, lineages, clashes),
    collation: schemas[collationSide].collation,
    comment: schemas[sideToTake(base.comment, ours.comment, theirs.comment) ?? 'ours'].comment,
  };
  // A schema that one side already has keeps its stored bytes.
  return { schema: [ours, theirs].find((side) => isDeepStrictEqual(side, schema)) ?? schema, lineages, clashes };
}

/** A side's indexes, over the merged columns. One that loses a column goes with it. */
export function indexesOver(schema: Schema, side: Side, lineages: readonly ColumnLineage[]): Index[] {
  const moved = (position: number): number =>
    lineages.findIndex((column) => column.merged && column[side] === position);
  return schema.indexes
    .map((index) => ({ ...index, columns: index.columns.map(moved) }))
    .filter((index) => !index.columns.includes(-1));
}

/** An index is known by its columns, so that it can be renamed. Dolt gives up where they have several. */
function mergeIndexes(schemas: BySide<Schema>, lineages: readonly ColumnLineage[], clashes: string[]): Index[] {
  const [base, ours, theirs] = SIDES.map((side) =>
    Map.groupBy(indexesOver(schemas[side], side, lineages), (index) => index.columns.join()),
  );
  const unchanged = SIDES.every((side) => isDeepStrictEqual(schemas[side], schemas.ours));
  const merged: Index[] = [];
  for (const columns of new Set([...ours.keys(), ...theirs.keys()])) {
    const [old, our, their] = [base, ours, theirs].map((groups) => groups.get(columns) ?? []);
    const names = [...new Set([...our, ...their].map(({ name }) => name))].join(' and ');
    const side = sideToTake(old, our, their, isDeepStrictEqual);
    if (our.length === 0 || their.length === 0) {
      if (old.length === 0) merged.push(...our, ...their);
    } else if (our.length + their.length > 2 && !unchanged) {
      clashes.push(`Indexes ${names} cover the same columns, which is ambiguous. Drop the spare one.`);
    } else if (side) merged.push(...(side === 'ours' ? our : their));
    else clashes.push(`The two sides index the same columns in different ways, as ${names}.`);
  }
  for (const [name, twins] of Map.groupBy(merged, (index) => index.name.toLowerCase())) {
    if (twins.length > 1) clashes.push(`Two different indexes would both be named ${name}.`);
  }
  return merged.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** A quoted string, a quoted name, or a bare word that is not a function's name. */
const TOKEN = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`((?:[^`]|``)*)`|([\p{L}_$][\p{L}\d_$]*)(?![\p{L}\d_$(])/gu;

/** The names in an expression that may be columns, in lower case. */
function namesIn(expression: string): Set<string> {
  const names = expression.matchAll(TOKEN).map(([, quoted, bare]) => quoted?.replaceAll('``', '`') ?? bare ?? '');
  return new Set(names.map((name) => name.toLowerCase()));
}

function mergeChecks(schemas: BySide<Schema>, lineages: readonly ColumnLineage[], clashes: string[]): Check[] {
  const { base, ours, theirs } = schemas;
  const result = mergeNamed(base.checks, ours.checks, theirs.checks, isDeepStrictEqual);
  const columnsOf = (check: Check): ColumnLineage[] => {
    const side = ours.checks.includes(check) ? 'ours' : 'theirs';
    const positions = [...namesIn(check.expression)].map((name) => findColumn(schemas[side], name));
    return lineages.filter((column) => column[side] >= 0 && positions.includes(column[side]));
  };
  for (const name of result.clashes) clashes.push(`Check ${name} was changed on both sides, in different ways.`);
  for (const [our, their] of result.rivals) {
    if (columnsOf(our).some((column) => columnsOf(their).includes(column))) {
      clashes.push(`Checks ${our.name} and ${their.name} were added on the same column.`);
    }
  }
  for (const check of result.merged) {
    const names = namesIn(check.expression);
    if (columnsOf(check).some(({ merged }) => !merged || !names.has(merged.name.toLowerCase()))) {
      clashes.push(`Check ${check.name} uses a column that the other side dropped or renamed.`);
    }
  }
  return result.merged;
}
