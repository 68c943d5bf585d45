import type { PostgresColumn, PostgresFields } from '@rowhouse/procedural/postgres';
import type { Row } from '@rowhouse/values';
import { binaryFormatOf, sizeOf } from './binary/formats.ts';
import type { MessageWriter } from './message-writer.ts';

/** For each column or parameter, whether it travels in binary. None means text, and one stands for all. */
export type Formats = readonly boolean[];

export function isBinary(formats: Formats, at: number): boolean {
  return formats[formats.length === 1 ? 0 : at] ?? false;
}

const FIELD_LETTERS = {
  code: 'C',
  message: 'M',
  detail: 'D',
  hint: 'H',
  position: 'P',
  where: 'W',
  schema: 's',
  table: 't',
  column: 'c',
  dataType: 'd',
  constraint: 'n',
} as const;

/** An error (`E`) or a notice (`N`). */
export function writeReport(writer: MessageWriter, type: 'E' | 'N', fields: PostgresFields): void {
  writer.begin(type).letter('S').text(fields.severity).letter('V').text(fields.severity);
  for (const [name, letter] of Object.entries(FIELD_LETTERS)) {
    const value = fields[name as keyof typeof FIELD_LETTERS];
    if (value !== undefined) writer.letter(letter).text(String(value));
  }
  writer.letter('\0').end();
}

/** Without columns, it says that no rows will come. */
export function writeDescription(
  writer: MessageWriter,
  columns: readonly PostgresColumn[] | undefined,
  formats: Formats,
): void {
  writer.begin(columns ? 'T' : 'n');
  if (columns) writer.int16(columns.length);
  for (const [at, { name, oid, modifier }] of columns?.entries() ?? []) {
    writer.text(name).int32(0).int16(0).int32(oid).int16(sizeOf(oid)).int32(modifier);
    writer.int16(Number(isBinary(formats, at)));
  }
  writer.end();
}

export type RowWriter = (writer: MessageWriter, row: Row) => void;

export function rowWriter(columns: readonly PostgresColumn[], formats: Formats): RowWriter {
  const encoders = columns.map(({ oid }, at) => (isBinary(formats, at) ? binaryFormatOf(oid).encode : undefined));
  return (writer, row) => {
    writer.begin('D').int16(columns.length);
    for (let at = 0; at < columns.length; at++) {
      const text = row[at] === null ? null : columns[at].toText(row[at]);
      writer.value(text === null ? null : (encoders[at]?.(text) ?? text));
    }
    writer.end();
  };
}
