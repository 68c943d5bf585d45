import type { PostgresColumn } from '@rowhouse/procedural/postgres';
import type { Row } from '@rowhouse/values';
import type { MessageStream } from './message-stream.ts';
import { type Formats, type RowWriter, rowWriter } from './replies.ts';

/** Rows are sent once this many bytes of them are waiting. */
const SEND_BYTES = 32 * 1024;

export interface RowSink {
  columns(columns: PostgresColumn[]): void;
  rows(batch: Row[]): Promise<void> | undefined;
}

/** A statement with its parameters. It runs once, and its rows may be asked for a few at a time. */
export class Portal {
  readonly formats: Formats;
  readonly #stream: MessageStream;
  /** Gives the command tag. */
  readonly #run: (sink: RowSink) => Promise<string>;
  #running: Promise<string> | undefined;
  #writeRow: RowWriter | undefined;
  /** How many more rows the client asked for, and how many it has been sent since it asked. */
  #wanted = 0;
  #sent = 0;
  /** Rows that were made before they were asked for. */
  #held: Row[] = [];
  /** What becomes of further rows while none is wanted. Waiting holds the statement back, so they take no memory. */
  #surplus: 'wait' | 'hold' | 'drop' = 'wait';
  #onSatisfied: (() => void) | undefined;
  #resume: (() => void) | undefined;

  constructor(stream: MessageStream, formats: Formats, run: (sink: RowSink) => Promise<string>) {
    this.#stream = stream;
    this.formats = formats;
    this.#run = run;
  }

  /** Sends up to `count` rows. Gives the command tag, or `undefined` if more rows may follow. */
  async fetch(count: number): Promise<string | undefined> {
    this.#wanted = count;
    this.#sent = 0;
    const satisfied = new Promise<undefined>((resolve) => {
      this.#onSatisfied = () => resolve(undefined);
    });
    this.#held = this.#send(this.#held);
    if (this.#wanted === 0) return undefined;
    this.#resume?.();
    this.#running ??= this.#run({
      columns: (columns) => {
        this.#writeRow = rowWriter(columns, this.formats);
      },
      rows: (batch) => this.#receive(batch),
    });
    const tag = await Promise.race([satisfied, this.#running]);
    return tag?.replace(/^SELECT \d+$/, this.#writeRow ? `SELECT ${this.#sent}` : '$&');
  }

  /** Lets the statement finish, since a session runs one at a time. An error stays for the next fetch. */
  async finish(surplus: 'hold' | 'drop'): Promise<void> {
    this.#surplus = surplus;
    this.#resume?.();
    await this.#running?.catch(() => {});
  }

  /** Gives the rows that are not wanted yet. */
  #send(rows: Row[]): Row[] {
    const count = Math.min(rows.length, this.#wanted);
    for (let at = 0; at < count; at++) (this.#writeRow as RowWriter)(this.#stream.writer, rows[at]);
    this.#wanted -= count;
    this.#sent += count;
    return rows.slice(count);
  }

  #receive(batch: Row[]): Promise<void> | undefined {
    const rest = this.#send(batch);
    if (this.#wanted > 0) return this.#stream.writer.length >= SEND_BYTES ? this.#stream.flush() : undefined;
    if (this.#surplus !== 'drop') for (const row of rest) this.#held.push(row);
    if (this.#surplus !== 'wait') return undefined;
    this.#onSatisfied?.();
    return new Promise((resolve) => {
      this.#resume = resolve;
    });
  }
}
