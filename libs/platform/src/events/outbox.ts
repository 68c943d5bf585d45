/** Rows that wait to be acted on. Any number of processes may empty one, and a row may be delivered twice after a crash. */
export interface Outbox<Item> {
  readonly name: string;
  /** How many items one process works on at once. */
  readonly concurrency: number;
  /** Takes an item that is due. `busy` holds those that this process is still delivering. */
  claim(busy: readonly Item[]): Promise<Item | undefined>;
  deliver(item: Item, signal: AbortSignal): Promise<void>;
}

/** The wait after each failed attempt: about a day in all. */
const RETRY_SECONDS = [10, 60, 300, 900, 3600, 3 * 3600, 6 * 3600, 12 * 3600];

/** What becomes of a row whose attempt has failed. */
export function afterFailure(attempts: number, permanent: boolean): { status: 'pending' | 'failed'; dueAt?: Date } {
  const wait = RETRY_SECONDS[attempts - 1];
  return permanent || !wait ? { status: 'failed' } : { status: 'pending', dueAt: new Date(Date.now() + wait * 1000) };
}

export const dueNow = () => ({ status: 'pending', dueAt: { lte: new Date() } }) as const;

interface Waiting {
  readonly id: number;
  readonly attempts: number;
}

interface Table {
  updateMany(args: { where: Waiting & { status: 'pending' }; data: { attempts: number; dueAt: Date } }): Promise<{
    count: number;
  }>;
}

/** Counts an attempt and puts the row off, so that others leave it alone, and take it up if this process dies. */
export async function lease<Row extends Waiting>(table: Table, row: Row | null, ms: number): Promise<Row | undefined> {
  if (!row) return undefined;
  const data = { attempts: row.attempts + 1, dueAt: new Date(Date.now() + ms) };
  const { count } = await table.updateMany({ where: { id: row.id, attempts: row.attempts, status: 'pending' }, data });
  return count > 0 ? { ...row, ...data } : undefined;
}
