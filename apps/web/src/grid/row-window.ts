/** Where a page starts. The token is the cheap way there; without one the server skips `offset` rows. */
export interface Cursor {
  readonly offset: number;
  readonly limit: number;
  readonly token?: string;
}

/** A cursor as the API's paging parameters. */
export function startOf({ offset, limit, token }: Cursor): { limit: number; page_token?: string; offset?: number } {
  return token ? { limit, page_token: token } : { limit, offset };
}

export interface RowPage<Row> {
  readonly rows: readonly Row[];
  readonly nextToken: string | undefined;
}

export interface WindowState<Page extends RowPage<unknown>> {
  readonly rows: readonly Page['rows'][number][];
  /** The position of `rows[0]` in the whole sequence. */
  readonly first: number;
  /** The page that arrived last, for what it says besides its rows. */
  readonly latest: Page | undefined;
  readonly atEnd: boolean;
  readonly loading: boolean;
  readonly error: Error | undefined;
  /** The row that was last jumped to. Each jump makes a new object. */
  readonly target: { readonly row: number };
}

export const PAGE_ROWS = 200;
export const HELD_PAGES = 4;
/** How near an edge of the held rows the reader may come before the next page is fetched. */
const MARGIN_ROWS = 120;

type Held<Page> = { readonly cursor: Cursor; readonly page: Page };

/** A few neighbouring pages of a sequence of any length, which slide along as the reader scrolls. */
export class RowWindow<Page extends RowPage<unknown>> {
  state: WindowState<Page> = {
    rows: [],
    first: 0,
    latest: undefined,
    atEnd: false,
    loading: true,
    error: undefined,
    target: { row: 0 },
  };

  readonly #load: (cursor: Cursor, signal: AbortSignal) => Promise<Page>;
  readonly #listeners = new Set<() => void>();
  #held: Held<Page>[] = [];
  /** The way back to each page that was dropped from the top, nearest last. */
  #passed: Cursor[] = [];
  #request = new AbortController();
  #repeat: () => Promise<void> = () => this.jump(0);

  constructor(load: (cursor: Cursor, signal: AbortSignal) => Promise<Page>) {
    this.#load = load;
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  jump(row: number): Promise<void> {
    const cursor = { offset: Math.max(0, row - PAGE_ROWS / 4), limit: PAGE_ROWS };
    return this.#fetch(cursor, (page) => {
      this.#held = [{ cursor, page }];
      this.#passed = [];
      this.state = { ...this.state, target: { row } };
    });
  }

  /** Says which rows are on screen, and fetches a neighbouring page if they are near an edge. */
  async show(from: number, to: number): Promise<void> {
    const { first, rows, atEnd, loading, error } = this.state;
    if (loading || error) return;
    if (!atEnd && to + MARGIN_ROWS >= first + rows.length) await this.#extendDown(from);
    else if (first > 0 && from - MARGIN_ROWS < first) await this.#extendUp(to);
  }

  retry(): Promise<void> {
    return this.#repeat();
  }

  cancel(): void {
    this.#request.abort();
  }

  #extendDown(topVisible: number): Promise<void> {
    const last = this.#held[this.#held.length - 1];
    const cursor = { offset: last.cursor.offset + last.page.rows.length, limit: PAGE_ROWS, token: last.page.nextToken };
    return this.#fetch(cursor, (page) => {
      this.#held.push({ cursor, page });
      // Pages of large rows come short. Dropping one that the margin still needs would fetch it again, for ever.
      while (this.#held.length > HELD_PAGES && this.#held[1].cursor.offset <= topVisible - MARGIN_ROWS) {
        this.#passed.push(this.#held[0].cursor);
        this.#held.shift();
      }
    });
  }

  #extendUp(bottomVisible: number): Promise<void> {
    const { first } = this.state;
    const limit = Math.min(first, PAGE_ROWS);
    const cursor = this.#passed.at(-1) ?? { offset: first - limit, limit };
    return this.#fetch(cursor, (page) => {
      this.#passed.pop();
      const joins = cursor.offset + page.rows.length === first;
      // A short page after a jump leaves a gap, so reading carries on from that page instead.
      this.#held = [{ cursor, page }, ...(joins ? this.#held : [])];
      while (
        this.#held.length > HELD_PAGES &&
        this.#held[this.#held.length - 1].cursor.offset > bottomVisible + MARGIN_ROWS
      ) {
        this.#held.pop();
      }
    });
  }

  async #fetch(cursor: Cursor, place: (page: Page) => void): Promise<void> {
    this.cancel();
    this.#request = new AbortController();
    const { signal } = this.#request;
    this.#repeat = () => this.#fetch(cursor, place);
    this.#publish({ loading: true, error: undefined });
    try {
      const page = await this.#load(cursor, signal);
      if (signal.aborted) return;
      place(page);
      this.#publish({
        rows: this.#held.flatMap((held) => held.page.rows),
        first: this.#held[0].cursor.offset,
        latest: page,
        atEnd: this.#held[this.#held.length - 1].page.nextToken === undefined,
        loading: false,
      });
    } catch (error) {
      if (!signal.aborted) this.#publish({ loading: false, error: error as Error });
    }
  }

  #publish(changes: Partial<WindowState<Page>>): void {
    this.state = { ...this.state, ...changes };
    for (const listener of this.#listeners) listener();
  }
}
