// ZEROFILL, which Dolt's format has no place for. It is kept as a declared type, `zerofill WIDTH`.
import { describeType, formatterFor, type SqlType, type Value } from '@rowhouse/values';
import type { ColumnSchema } from './schema.ts';

export function zeroFilled(type: SqlType, width: number): SqlType {
  return { ...type, declared: `zerofill ${width}` };
}

export function zeroFillWidth({ declared }: SqlType): number | undefined {
  return declared?.startsWith('zerofill ') ? Number(declared.slice('zerofill '.length)) : undefined;
}

/** Gives a value as clients and string functions see it. Exports and diffs show the plain number. */
export function paddingFormatter(type: SqlType): (value: NonNullable<Value>) => string {
  const [format, width] = [formatterFor(type), zeroFillWidth(type)];
  return width === undefined ? format : (value) => format(value).replace(/^\d.*/, (text) => text.padStart(width, '0'));
}

/** A column's type and comment as they were written. */
export function asWritten({ type, comment }: ColumnSchema): { readonly type: string; readonly comment?: string } {
  const [text, width] = [describeType(type), zeroFillWidth(type)];
  if (width === undefined) return { type: text, comment };
  return {
    type: `${type.kind === 'integer' ? text.replace(' unsigned', `(${width})`) : text} unsigned zerofill`,
    comment: comment?.replace(/ ?\[zerofill \d+\]$/, ''),
  };
}
