import { type ColumnSchema, type IndexSchema, PRIMARY_INDEX, type TableSchema } from '@rowhouse/sql';
import { TabularError } from '../errors.ts';

/** `Unit Price`, `unit_price` and `unitPrice` are one name to a person. */
const gist = (name: string): string =>
  name
    .normalize('NFC')
    .toLowerCase()
    .replace(/[\s_-]+/g, '');

/** The position of the name that `wanted` means: the same but for case, or else the only one with the same gist. */
export function findName(names: readonly string[], wanted: string): number {
  const exact = names.findIndex((name) => name.toLowerCase() === wanted.toLowerCase());
  const alike = names.flatMap((name, at) => (gist(name) === gist(wanted) ? at : []));
  return exact >= 0 ? exact : alike.length === 1 ? alike[0] : -1;
}

export function refuseRepeats(names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name.toLowerCase()))
      throw new TabularError(`The file has two columns for ${name}. Rename or delete one.`);
    seen.add(name.toLowerCase());
  }
}

/** For each of the file's columns, the table's that it fills. A generated one is filled by the table itself. */
export function matchColumns(
  table: string,
  columns: readonly ColumnSchema[],
  names: readonly string[],
): (ColumnSchema | undefined)[] {
  const known = columns.map(({ name }) => name);
  const matched = names.map((name) => columns[findName(known, name)]);
  const unknown = names.filter((_, at) => !matched[at]);
  if (unknown.length > 0) {
    throw new TabularError(
      `The file has ${unknown.length === 1 ? 'a column' : 'columns'} that ${table} lacks: ${unknown.join(', ')}. The table has ${known.join(', ')}. Correct the header, add to the table, or pass --map.`,
    );
  }
  refuseRepeats(matched.map(({ name }) => name));
  return matched.map((column) => (column.generated ? undefined : column));
}

/** Whether a new row must be given a value for it. */
export function isRequired(column: ColumnSchema): boolean {
  return !(column.nullable || column.autoIncrement || column.generated || column.default !== undefined);
}

export function primaryKeyOf({ indexes }: TableSchema): IndexSchema | undefined {
  return indexes.find(({ name }) => name === PRIMARY_INDEX);
}
