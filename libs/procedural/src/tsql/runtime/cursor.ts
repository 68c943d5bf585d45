import type { ExecutionStep } from '@rowhouse/sql';
import type { Row, Value } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';
import type { CursorQuery, Seek } from './cursor-query.ts';
import type { TsqlSession } from './session.ts';

export type Direction = 'next' | 'prior' | 'first' | 'last' | 'absolute' | 'relative';
type Reading<Result> = Generator<ExecutionStep, Result, void>;

export interface CursorOptions {
  readonly model: 'static' | 'keyset' | 'dynamic';
  readonly scrolls: boolean;
  readonly readOnly: boolean;
}

export const NO_ROW = -1;
const ROW_MISSING = -2;
const LONGEST_READ_AHEAD = 1024;

/**
 * A static cursor holds its rows. A keyset cursor holds them too, but reads each again by its key if anything may have
 * changed. A dynamic one holds only a few rows ahead, and seeks from its last key.
 */
export class Cursor {
  readonly query: CursorQuery;
  readonly options: CursorOptions;
  /** The variables as they were at DECLARE. */
  readonly values: readonly Value[];
  /** What was last fetched, with its key's columns at the end. */
  row: Row | undefined;
  readonly #session: TsqlSession;
  #model: CursorOptions['model'] | undefined;
  #rows: Row[] = [];
  #position = -1;
  /** The session's data version when the rows were read. */
  #version = 0;
  /** Where a dynamic cursor is while it is on no row. */
  #edge: 'start' | 'end' = 'start';

  constructor(query: CursorQuery, options: CursorOptions, session: TsqlSession) {
    this.query = query;
    this.options = options;
    this.values = session.current.cells.map(({ value }) => value);
    this.#session = session;
  }

  /** CURSOR_STATUS(). */
  get status(): number {
    return this.#model ? Number(this.#model === 'dynamic' || this.#rows.length > 0) : -1;
  }

  *open(): Reading<void> {
    if (this.#model) throw new TsqlError(16905, 'The cursor is already open.');
    const model = yield* this.query.settle(this);
    this.#rows = model === 'dynamic' ? [] : yield* this.query.read(this, { kind: 'all' });
    this.#model = model;
    this.#position = -1;
    this.#edge = 'start';
    this.#version = this.#session.dataVersion;
    this.#session.cursorRows = model === 'dynamic' ? -1 : this.#rows.length;
  }

  checkOpen(): void {
    if (!this.#model) throw new TsqlError(16917, 'Cursor is not open.');
  }

  close(): void {
    this.checkOpen();
    this.#model = this.row = undefined;
    this.#rows = [];
  }

  /** Gives @@FETCH_STATUS, or the work that will, and leaves the row in `row`. */
  fetch(direction: Direction, count: number): number | Reading<number> {
    this.checkOpen();
    if (direction !== 'next' && !this.options.scrolls)
      throw new TsqlError(16911, `fetch: The fetch type ${direction} cannot be used with forward only cursors.`);
    const isFresh = this.#model === 'static' || this.#version === this.#session.dataVersion;
    if (this.#model === 'dynamic' && !(direction === 'next' && isFresh && this.#position + 1 < this.#rows.length))
      return this.#seek(direction, count, isFresh);
    this.#position = Math.max(-1, Math.min(this.#target(direction, count), this.#rows.length));
    this.row = this.#rows[this.#position];
    return !this.row ? NO_ROW : isFresh ? 0 : this.#refresh(this.row);
  }

  #target(direction: Direction, count: number): number {
    if (direction === 'next') return this.#position + 1;
    const { length } = this.#rows;
    const absolute = count < 0 ? length + count : count - 1;
    return { prior: this.#position - 1, first: 0, last: length - 1, absolute, relative: this.#position + count }[
      direction
    ];
  }

  *#refresh(from: Row): Reading<number> {
    [this.row] = yield* this.query.read(this, { kind: 'at', from });
    return this.row ? 0 : ROW_MISSING;
  }

  *#seek(direction: Direction, count: number, isFresh: boolean): Reading<number> {
    if (direction === 'absolute')
      throw new TsqlError(16925, 'The fetch type Absolute cannot be used with dynamic cursors.');
    const steps = { next: 1, first: 1, prior: -1, last: -1, relative: count }[direction];
    const from = direction === 'first' || direction === 'last' ? undefined : this.row;
    if (steps === 0) {
      const status = from ? yield* this.#refresh(from) : NO_ROW;
      this.row ??= from;
      return status;
    }
    const edge = steps > 0 ? 'end' : 'start';
    if (!from && this.#edge === edge && direction !== 'first' && direction !== 'last') return NO_ROW;
    // It reads further ahead for as long as nothing changes under it.
    const limit =
      direction === 'next' && isFresh ? Math.min(2 * this.#rows.length + 1, LONGEST_READ_AHEAD) : Math.abs(steps);
    const seek: Seek = { kind: steps > 0 ? 'after' : 'before', from, limit };
    const rows = yield* this.query.read(this, seek);
    this.row = rows[Math.abs(steps) - 1];
    this.#rows = direction === 'next' ? rows : [];
    this.#position = 0;
    this.#version = this.#session.dataVersion;
    this.#edge = edge;
    return this.row ? 0 : NO_ROW;
  }
}

export function findCursor(name: string, session: TsqlSession, isGlobal = false): Cursor {
  const key = name.toLowerCase();
  const cursor = (isGlobal ? undefined : session.current.cursors.get(key)) ?? session.cursors.get(key);
  if (cursor) return cursor;
  throw name[0] === '@'
    ? new TsqlError(16950, `The variable '${name}' does not currently have a cursor allocated to it.`)
    : new TsqlError(16916, `A cursor with the name '${name}' does not exist.`);
}
