import { type IndexSchema, type Session, storeConverter, type TableSchema } from '@rowhouse/sql';
import { hashKeyFor } from '@rowhouse/values';
import { shown } from '../errors.ts';
import type { SourceRow, TableFile } from '../read/table-file.ts';
import { textOf } from './cell-readers.ts';
import type { Feed } from './row-loader.ts';

/** 52 bits of two multiplicative hashes. Equal keys give equal numbers, and others almost never do. */
function fingerprint(text: string): number {
  let [a, b] = [0x811c9dc5, 0x9e3779b9];
  for (let at = 0; at < text.length; at++) {
    a = Math.imul(a ^ text.charCodeAt(at), 0x01000193);
    b = Math.imul((b ^ (b >>> 15)) + text.charCodeAt(at), 0x85ebca6b);
  }
  return (a >>> 0) * 2 ** 20 + (b >>> 12);
}

/** Finds rows of a file that share a unique key, in eight bytes of memory a row. */
export class RepeatedKeys {
  readonly #file: TableFile;
  readonly #feeds: readonly Feed[];
  readonly #parts: readonly ((row: SourceRow) => unknown)[];
  #prints = new Float64Array(1024);
  #count = 0;

  private constructor(session: Session, file: TableFile, feeds: readonly Feed[]) {
    this.#file = file;
    this.#feeds = feeds;
    // Keys are compared as the table compares them: `01` is `1`, and `a` may be `A`.
    this.#parts = feeds.map(({ position, column, reader }) => {
      const convert = storeConverter({ type: reader.type, nullable: true }, column, session.context, true);
      const keyOf = hashKeyFor(column.type);
      return ({ cells: { [position]: cell } }) => {
        const value = cell === null || cell === undefined ? null : reader.read(cell);
        return value === null ? null : keyOf(convert(value));
      };
    });
  }

  /** Undefined if the file does not give all of the index's columns. */
  static on(
    session: Session,
    file: TableFile,
    schema: TableSchema,
    index: IndexSchema,
    feeds: readonly Feed[],
  ): RepeatedKeys | undefined {
    const used = index.columns.flatMap((at) => feeds.find(({ column }) => column === schema.columns[at]) ?? []);
    return used.length === index.columns.length ? new RepeatedKeys(session, file, used) : undefined;
  }

  note(row: SourceRow): void {
    const key = this.#keyOf(row);
    if (key === undefined) return;
    if (this.#count === this.#prints.length) {
      const larger = new Float64Array(this.#count * 2);
      larger.set(this.#prints);
      this.#prints = larger;
    }
    this.#prints[this.#count++] = fingerprint(key);
  }

  /** Describes the first two noted rows with one key, if there are any. */
  async amongNoted(): Promise<string | undefined> {
    const prints = this.#prints.subarray(0, this.#count).sort();
    // Enough to be sure of holding a true pair among them, and few enough for any file.
    const suspects = new Set(prints.filter((print, at) => print === prints[at - 1]).subarray(0, 10_000));
    return suspects.size === 0 ? undefined : this.#firstPair((key) => suspects.has(fingerprint(key)), Infinity);
  }

  /** Describes `row` and an earlier one with its key, if there is one. */
  async before(row: SourceRow): Promise<string | undefined> {
    const wanted = this.#keyOf(row);
    return wanted === undefined ? undefined : this.#firstPair((key) => key === wanted, row.line);
  }

  async #firstPair(isSuspect: (key: string) => boolean, lastLine: number): Promise<string | undefined> {
    const lines = new Map<string, number>();
    for await (const rows of this.#file.batches()) {
      for (const row of rows) {
        if (row.line > lastLine) return undefined;
        const key = this.#keyOf(row);
        if (key === undefined || !isSuspect(key)) continue;
        const earlier = lines.get(key);
        if (earlier !== undefined) return this.#describe(earlier, row);
        lines.set(key, row.line);
      }
    }
    return undefined;
  }

  #describe(earlier: number, { line, cells }: SourceRow): string {
    const key = this.#feeds.map(({ position, column }) => `${column.name} = ${shown(textOf(cells[position] ?? ''))}`);
    const noun = this.#file.lineNoun;
    return `The key ${key.join(', ')} is on both ${noun} ${earlier} and ${noun} ${line}. Delete one, or use a key that tells them apart.`;
  }

  /** NULL equals nothing. Nor does a value that cannot be stored, which is reported when its row is written. */
  #keyOf(row: SourceRow): string | undefined {
    try {
      const parts = this.#parts.map((part) => part(row));
      return parts.includes(null) ? undefined : parts.map((part) => `${String(part).length}:${part}`).join('');
    } catch {
      return undefined;
    }
  }
}
