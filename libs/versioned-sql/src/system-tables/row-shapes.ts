import { isDeepStrictEqual } from 'node:util';
import {
  type Column,
  findColumn,
  type RootValue,
  type Schema,
  type Table,
  virtualColumnFiller,
} from '@rowhouse/history';
import type { ColumnSchema } from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import type { Scope } from '../session/connection.ts';
import { sqlCompiler } from '../sql-compiler.ts';
import { systemSchema } from '../tables/system-schemas.ts';

export function prefixedColumns(prefix: string, columns: readonly Column[]): ColumnSchema[] {
  return columns.map(({ name, type, systemHidden }) => ({
    name: prefix + name,
    type,
    nullable: true,
    hidden: systemHidden,
  }));
}

/** Turns whole rows of an older version of a table into rows of the given columns. One that it lacked is NULL. */
export function reshaper(source: Schema | undefined, columns: readonly Column[]): (row: Row | undefined) => Row {
  const absent: Row = columns.map(() => null);
  if (!source) return () => absent;
  const fill = virtualColumnFiller(source, sqlCompiler);
  const cells = columns.map(({ tag, name, type }) => {
    const tagged = source.columns.findIndex((column) => column.tag === tag);
    const at = tagged >= 0 ? tagged : findColumn(source, name);
    if (at < 0) return () => null;
    if (isDeepStrictEqual(source.columns[at].type, type)) return (row: Row) => row[at];
    const convert = sqlCompiler.conversion(source.columns[at].type, type);
    return (row: Row) => convert(row[at]);
  });
  return (row) => {
    if (!row) return absent;
    fill(row);
    return cells.map((cell) => cell(row));
  };
}

export function tableIn(root: RootValue, name: string): Table | undefined {
  return root.table(root.resolveName(name) ?? name);
}

/** The present schema of the table that `dolt_diff_T` and its like are about. */
export function subjectSchema(scope: Scope, subject: string): Schema | undefined {
  return tableIn(scope.workspace().definitions, subject)?.schema ?? systemSchema(subject.toLowerCase());
}
