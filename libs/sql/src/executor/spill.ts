// Temporary storage for rows that do not fit in memory.
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { Decimal, type HashKey, type Integer, Json, parseJson, type Row, type Value } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import { inBatches } from './compiler.ts';

const BLOCK_BYTES = 256 * 1024;
const RECENT_BLOCKS = 16;
const PARTITIONS = 32;
const ANY_DEPTH = 2000;

/** About how many bytes of heap the row holds. */
export function sizeOfRow(row: Row): number {
  let bytes = 56 + 8 * row.length;
  for (let at = 0; at < row.length; at++) {
    const value = row[at];
    if (typeof value === 'string') bytes += 24 + value.length;
    else if (typeof value !== 'object' || value === null) continue;
    else if (value instanceof Decimal) bytes += 40;
    else bytes += 100 + (value instanceof Json ? value.toStored().length * 2 : value.length);
  }
  return bytes;
}

/** V8's serializer keeps primitives and bytes, but not classes. */
type Stored = Exclude<Value, Decimal | Json> | [coefficient: Integer, scale: number] | [json: string];

function toStored(value: Value): Stored {
  if (value instanceof Decimal) return [value.coefficient, value.scale];
  return value instanceof Json ? [value.toString()] : value;
}

function fromStored(value: Stored): Value {
  if (!Array.isArray(value)) return value;
  return value.length === 2 ? new Decimal(value[0], value[1]) : Json.of(parseJson(value[0], ANY_DEPTH));
}

interface Block {
  readonly position: number;
  readonly size: number;
  readonly firstRow: number;
}

/** Rows in a file, in the order of adding. The file has no name, so not even a crash leaves it behind. */
export class SpillFile {
  count = 0;
  private descriptor: number | undefined;
  private readonly blocks: Block[] = [];
  /** Blocks lately read by `at`, the latest first. */
  private recent: { readonly firstRow: number; readonly rows: Row[] }[] = [];
  private pending: Row[] = [];
  private pendingBytes = 0;

  add(row: Row): void {
    this.count++;
    this.pending.push(row);
    this.pendingBytes += sizeOfRow(row);
    if (this.pendingBytes >= BLOCK_BYTES) this.flush();
  }

  private flush(): void {
    const block = serialize(this.pending.map((row) => row.map(toStored)));
    try {
      if (this.descriptor === undefined) {
        const path = join(tmpdir(), `rowhouse-spill-${randomUUID()}`);
        this.descriptor = openSync(path, 'wx+', 0o600);
        unlinkSync(path);
      }
      for (let written = 0; written < block.length; ) written += writeSync(this.descriptor, block, written);
    } catch (error) {
      const reason = (error as NodeJS.ErrnoException).code;
      throw new SqlError(
        1026,
        `Error writing a temporary file in '${tmpdir()}' (${reason}); free some space there, or set TMPDIR to another folder`,
      );
    }
    const last = this.blocks.at(-1);
    const position = last ? last.position + last.size : 0;
    this.blocks.push({ position, size: block.length, firstRow: this.count - this.pending.length });
    this.pending = [];
    this.pendingBytes = 0;
  }

  private read({ position, size }: Block): Row[] {
    const bytes = Buffer.allocUnsafe(size);
    for (let filled = 0; filled < size; ) {
      const count = readSync(this.descriptor as number, bytes, filled, size - filled, position + filled);
      if (count === 0)
        throw new SqlError(1024, 'Error reading a temporary file: it ends early; run the statement again');
      filled += count;
    }
    return (deserialize(bytes) as Stored[][]).map((row) => row.map(fromStored));
  }

  /** May be read more than once, and by several readers at a time. */
  *batches(): Generator<Row[]> {
    for (const block of this.blocks) yield* inBatches(this.read(block));
    yield* inBatches(this.pending);
  }

  /** Quick for a few readers that each move through the rows in order. */
  at(index: number): Row {
    const written = this.count - this.pending.length;
    if (index >= written) return this.pending[index - written];
    for (const { firstRow, rows } of this.recent) {
      if (index >= firstRow && index < firstRow + rows.length) return rows[index - firstRow];
    }
    const block = this.blocks.findLast(({ firstRow }) => firstRow <= index) as Block;
    const rows = this.read(block);
    this.recent = [{ firstRow: block.firstRow, rows }, ...this.recent.slice(0, RECENT_BLOCKS - 1)];
    return rows[index - block.firstRow];
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    this.pending = [];
  }
}

/** Rows dealt into files by key. Each `depth` deals differently, so a part that is still too large can be split again. */
export class Partitions {
  readonly files: readonly SpillFile[] = Array.from({ length: PARTITIONS }, () => new SpillFile());
  private readonly seed: number;

  constructor(depth: number) {
    this.seed = Math.imul(depth + 1, 0x9e3779b1);
  }

  add(key: HashKey | undefined, row: Row): void {
    const text = String(key);
    let hash = this.seed;
    for (let at = 0; at < text.length; at++) {
      hash = Math.imul(hash ^ text.charCodeAt(at), 0x85ebca6b);
      hash ^= hash >>> 15;
    }
    this.files[(hash >>> 0) % PARTITIONS].add(row);
  }

  close(): void {
    for (const file of this.files) file.close();
  }
}

/** Rows in memory up to a limit, and the rest in a file. */
export class RowBuffer {
  count = 0;
  private readonly rows: Row[] = [];
  private overflow: SpillFile | undefined;
  private room: number;

  constructor(memoryLimit: number) {
    this.room = memoryLimit;
  }

  add(row: Row): void {
    this.count++;
    if (this.room < 0) {
      this.overflow ??= new SpillFile();
      this.overflow.add(row);
      return;
    }
    this.rows.push(row);
    this.room -= sizeOfRow(row);
  }

  at(index: number): Row {
    return index < this.rows.length || !this.overflow ? this.rows[index] : this.overflow.at(index - this.rows.length);
  }

  *batches(): Generator<Row[]> {
    yield* inBatches(this.rows);
    if (this.overflow) yield* this.overflow.batches();
  }

  close(): void {
    this.overflow?.close();
  }
}
