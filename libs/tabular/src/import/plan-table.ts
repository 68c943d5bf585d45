import { quoteName } from '@rowhouse/sql';
import { TabularError } from '../errors.ts';
import type { TableFile } from '../read/table-file.ts';
import { ColumnProfile } from './column-profile.ts';
import { inferType, textType } from './infer-type.ts';
import { findName, refuseRepeats } from './match-columns.ts';
import type { Spellings } from './spellings.ts';

export interface NewTableOptions {
  readonly primaryKey?: readonly string[];
  /** Makes every column text. */
  readonly allText?: boolean;
}

/** A row's declared width may not pass 65,535 bytes, at four to a character. */
const MAX_VARCHAR_CHARACTERS = 15_000;

/** Reads the whole file, since row 20,000 may be the first that is negative, or empty, or not a number. */
export async function profileColumns(file: TableFile, signal?: AbortSignal): Promise<ColumnProfile[]> {
  const profiles = file.columns.map(() => new ColumnProfile());
  for await (const rows of file.batches()) {
    signal?.throwIfAborted();
    for (const { line, cells } of rows) for (let at = 0; at < cells.length; at++) profiles[at].observe(cells[at], line);
  }
  return profiles;
}

/** The positions of the key's columns. It needs only the header, so a typing mistake is told at once. */
export function keyPositions(names: readonly string[], { primaryKey = [] }: NewTableOptions): number[] {
  if (names.length === 0)
    throw new TabularError('The file has no rows, so its columns are not known. Create the table with SQL.');
  refuseRepeats(names);
  return primaryKey.map((name) => {
    const position = findName(names, name.trim());
    if (position >= 0) return position;
    throw new TabularError(`The key column ${name} is not in the file. Its columns are ${names.join(', ')}.`);
  });
}

export interface Evidence {
  readonly file: TableFile;
  readonly names: readonly string[];
  readonly profiles: readonly ColumnProfile[];
  readonly spellings: Spellings;
}

export function createStatement(
  table: string,
  { file, names, profiles, spellings }: Evidence,
  options: NewTableOptions,
): string {
  const key = keyPositions(names, options);
  const types = profiles.map((profile, at) => {
    const isKey = key.includes(at);
    const stated = file.types?.[at];
    if (options.allText || stated === 'text') return textType(profile, isKey);
    return stated ?? inferType(profile, at, spellings, isKey);
  });
  const widths = types.map((type) => Number(/^varchar\((\d+)/.exec(type)?.[1] ?? 0));
  const isWide = widths.reduce((sum, width) => sum + width) > MAX_VARCHAR_CHARACTERS;
  const lines = types.map((type, at) =>
    key.includes(at)
      ? `${quoteName(names[at])} ${type} NOT NULL`
      : `${quoteName(names[at])} ${isWide && widths[at] ? 'text' : type}`,
  );
  if (key.length > 0) lines.push(`PRIMARY KEY (${key.map((at) => quoteName(names[at])).join(', ')})`);
  return `CREATE TABLE ${quoteName(table)} (\n  ${lines.join(',\n  ')}\n)`;
}
