import { isBinary, isText } from '@rowhouse/values';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import type { IndexDefinition } from '../parser/index.ts';
import { bytesPerCharacter } from '../parser/resolve-type.ts';
import { PRIMARY_INDEX } from '../source/index.ts';
import { addExpressionColumn } from './expression-parts.ts';
import { checkName, repeatedName, sameName, unusedName } from './names.ts';
import type { DraftColumn, DraftIndex, KeyPart, TableDraft } from './table-draft.ts';

const MOST_PARTS = 16;
const MOST_INDEXES = 64;
const LONGEST_PREFIX_BYTES = 3072;

export function checkIndexName(draft: TableDraft, name: string): void {
  checkName('index', name);
  if (sameName(name, PRIMARY_INDEX)) throw new SqlError(1280, `Incorrect index name '${name}'`);
  if (draft.findIndex(name)) throw new SqlError(1061, `Duplicate key name '${name}'`);
}

export function unusedIndexName(draft: TableDraft, base: string, reserved: readonly string[] = []): string {
  return unusedName(base, [PRIMARY_INDEX, ...reserved, ...draft.indexes.map((index) => index.name)]);
}

export function keyPart(column: DraftColumn, prefixLength?: number): KeyPart {
  const { name, type } = column.schema;
  if (type.kind === 'json') {
    throw new SqlError(
      3152,
      `JSON column '${name}' supports indexing only via generated columns on a specified JSON path.`,
    );
  }
  if (type.kind === 'geometry' || type.kind === 'vector')
    throw unsupported(`indexes on ${type.kind.toUpperCase()} columns`);
  if (prefixLength === 0) throw new SqlError(1391, `Key part '${name}' length cannot be 0`);
  if (prefixLength === undefined) {
    if (type.kind !== 'text' && type.kind !== 'blob') return { column, prefixLength: 0 };
    throw new SqlError(1170, `BLOB/TEXT column '${name}' used in key specification without a key length`);
  }
  if (!(isText(type) || isBinary(type)) || ('length' in type && prefixLength > type.length)) {
    throw new SqlError(1089, `Incorrect prefix key; column '${name}' isn't a string, or is shorter than the prefix`);
  }
  if (prefixLength * (isText(type) ? bytesPerCharacter(type.collation) : 1) > LONGEST_PREFIX_BYTES) {
    throw new SqlError(1071, `Specified key was too long; max key length is ${LONGEST_PREFIX_BYTES} bytes`);
  }
  return { column, prefixLength };
}

/** `reserved` holds the names that the statement's other indexes ask for. */
export function addIndex(
  draft: TableDraft,
  definition: IndexDefinition,
  reserved: readonly string[],
  context: StatementContext,
): void {
  if (definition.ifNotExists && definition.name !== undefined && draft.findIndex(definition.name)) return;
  const primary = definition.type === 'primary';
  if (primary && draft.findIndex(PRIMARY_INDEX)) throw new SqlError(1068, 'Multiple primary key defined');
  const repeated = repeatedName(definition.parts.flatMap(({ column }) => (typeof column === 'string' ? column : [])));
  if (repeated) throw new SqlError(1060, `Duplicate column name '${repeated}'`);
  if (definition.parts.length > MOST_PARTS)
    throw new SqlError(1070, `Too many key parts specified; max ${MOST_PARTS} parts allowed`);
  if (draft.indexes.length >= MOST_INDEXES)
    throw new SqlError(1069, `Too many keys specified; max ${MOST_INDEXES} keys allowed`);
  const first = definition.parts[0].column;
  const base = typeof first === 'string' ? draft.keyColumn(first).schema.name : 'functional_index';
  const name = primary ? PRIMARY_INDEX : (definition.name ?? unusedIndexName(draft, base, reserved));
  const parts = definition.parts.map(({ column, prefixLength }, at) => {
    if (typeof column === 'string') return keyPart(draft.keyColumn(column), prefixLength);
    if (primary) throw new SqlError(3756, 'The primary key cannot be a functional index');
    return { column: addExpressionColumn(draft, column, name, at, context), prefixLength: 0 };
  });
  if (primary && parts.some((part) => part.prefixLength > 0)) throw unsupported('a prefix length in a primary key');
  const index: DraftIndex = {
    name,
    parts,
    unique: definition.type !== 'plain',
    ...(definition.comment && { comment: definition.comment }),
  };
  const columns = parts.map((part) => part.column);
  // An index that was made only for a foreign key gives way to the user's own.
  draft.indexes = draft.indexes.filter(
    (other) =>
      !(
        !primary &&
        other.implicit &&
        other.parts.length === parts.length &&
        leadsWith(index, columns) &&
        leadsWith(other, columns)
      ),
  );
  if (!primary) checkIndexName(draft, name);
  draft.indexes.push(index);
}

export function leadsWith(index: DraftIndex, columns: readonly DraftColumn[]): boolean {
  return (
    !index.kind &&
    columns.every((column, at) => index.parts[at]?.column === column && index.parts[at].prefixLength === 0)
  );
}

/** After a column's type changed: a prefix that no longer means anything goes, as in MySQL. */
export function refitIndexes(draft: TableDraft, column: DraftColumn): void {
  const { type } = column.schema;
  for (const index of draft.indexes) {
    if (index.kind) continue;
    index.parts = index.parts.map((part) => {
      if (part.column !== column) return part;
      const keeps =
        part.prefixLength > 0 &&
        (isText(type) || isBinary(type)) &&
        !('length' in type && type.length < part.prefixLength);
      return keyPart(column, keeps ? part.prefixLength : undefined);
    });
  }
}
