import type { Outcome, ResultColumn, ResultSink, SqlError, StatementContext } from '@rowhouse/sql';
import { collationOf, findCharset, type Row } from '@rowhouse/values';
import { writeColumnDefinition } from './column-definition.ts';
import { Capability, Status } from './constants.ts';
import type { PacketStream } from './packet-stream.ts';
import type { PacketWriter } from './packet-writer.ts';
import { binaryRowWriter, type RowWriter, textRowWriter } from './row-encoding.ts';

const OK = 0x00;
const EOF = 0xfe;
const ERROR = 0xff;
const FLUSH_BYTES = 64 * 1024;
/** Clients keep an error's message in a buffer of this size. */
const LONGEST_MESSAGE = 512;
export const UTF8MB4_COLLATION = 45;

export function writeError(writer: PacketWriter, error: SqlError): void {
  writer
    .begin()
    .byte(ERROR)
    .int(error.code, 2)
    .text(`#${error.sqlState}${error.message.slice(0, LONGEST_MESSAGE)}`)
    .end();
}

/** Writes the replies to a session's commands. A result's last packet waits, since it says whether another follows. */
export class Replies implements ResultSink {
  format: 'text' | 'binary' = 'text';
  readonly #stream: PacketStream;
  readonly #context: StatementContext;
  readonly #sendsEof: boolean;
  #unfinished: Outcome | 'rows' | undefined;
  #rowsEnded = false;
  #writeRow: RowWriter | undefined;

  constructor(stream: PacketStream, context: StatementContext, capabilities: number) {
    this.#stream = stream;
    this.#context = context;
    this.#sendsEof = (capabilities & Capability.deprecateEof) === 0;
  }

  #status(more: boolean): number {
    const { transaction } = this.#context;
    return (
      (transaction.explicit || transaction.started ? Status.inTransaction : 0) |
      (transaction.autocommit ? Status.autocommit : 0) |
      (this.#context.hasSqlMode('NO_BACKSLASH_ESCAPES') ? Status.noBackslashEscapes : 0) |
      (more ? Status.moreResults : 0)
    );
  }

  get #warnings(): number {
    return Math.min(this.#context.diagnostics.count, 0xffff);
  }

  get #charset(): string {
    return (this.#context.variable('character_set_results') as string | null) ?? 'utf8mb4';
  }

  ok(outcome?: Outcome, more = false, header = OK): void {
    const writer = this.#stream.writer.begin().byte(header);
    writer.lengthEncodedInt(outcome?.affectedRows ?? 0).lengthEncodedInt(outcome?.insertId ?? 0);
    writer.int(this.#status(more), 2).int(this.#warnings, 2);
    if (outcome?.info) writer.lengthEncoded(outcome.info);
    writer.end();
  }

  endOfData(more = false): void {
    if (this.#sendsEof) this.#stream.writer.begin().byte(EOF).int(this.#warnings, 2).int(this.#status(more), 2).end();
    else this.ok(undefined, more, EOF);
  }

  definitions(columns: readonly ResultColumn[]): void {
    if (columns.length === 0) return;
    const charset = this.#charset;
    const known = charset === 'utf8mb4' || charset === 'binary' ? undefined : findCharset(charset);
    const collation = known ? collationOf(known.defaultCollation).id : UTF8MB4_COLLATION;
    for (const column of columns) writeColumnDefinition(this.#stream.writer, column, collation).end();
    if (this.#sendsEof) this.endOfData();
  }

  columns(columns: readonly ResultColumn[]): void {
    this.finish(true);
    this.#stream.writer.begin().lengthEncodedInt(columns.length).end();
    this.definitions(columns);
    const types = columns.map((column) => column.type);
    this.#writeRow = (this.format === 'text' ? textRowWriter : binaryRowWriter)(types, this.#charset);
    this.#unfinished = 'rows';
    this.#rowsEnded = false;
  }

  endOfRows(): void {
    this.#rowsEnded = true;
  }

  rows(batch: Row[]): Promise<void> | undefined {
    const { writer } = this.#stream;
    const writeRow = this.#writeRow as RowWriter;
    for (const row of batch) writeRow(writer, row);
    return writer.pendingBytes > FLUSH_BYTES ? this.#stream.flush() : undefined;
  }

  outcome(outcome: Outcome): void {
    this.finish(true);
    this.#unfinished = outcome;
  }

  /** Closes the result that is open, if any. */
  finish(more = false): void {
    if (this.#unfinished === 'rows') this.endOfData(more);
    else if (this.#unfinished) this.ok(this.#unfinished, more);
    this.#unfinished = undefined;
  }

  /** Rows that were cut short end with the error itself; a result that was whole is closed first. */
  fail(error: SqlError): void {
    if (this.#unfinished === 'rows' && !this.#rowsEnded) this.#unfinished = undefined;
    this.finish(true);
    writeError(this.#stream.writer, error);
  }
}
