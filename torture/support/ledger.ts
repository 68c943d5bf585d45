import assert from 'node:assert/strict';

/** The server said no, and so that nothing was changed. */
export class Refused extends Error {}

/** One attempt at a change, which leaves its id in one place: a branch, the list of issues, the list of databases. */
export interface Write {
  readonly id: number;
  readonly kind: string;
  readonly place: string;
  readonly startedAt: number;
  outcome: 'unknown' | 'refused' | 'acknowledged';
  /** When it was acknowledged, by the process's clock and by the disk's. */
  endedAt: number;
  diskTime: number;
  /** Where the server said that it had put it. */
  commit?: string;
}

/** Which acknowledged writes a state must hold: all, unless it is of an earlier moment. */
export type IsDue = (write: Write) => boolean;

/** The model: all that clients tried, and what they were told. */
export class Ledger {
  readonly writes: Write[] = [];
  readonly failures: { readonly kind: string; readonly error: Error }[] = [];
  readonly #runsOfFailures = new Map<string, number>();
  readonly #diskClock: () => number;

  constructor(diskClock: () => number = () => 0) {
    this.#diskClock = diskClock;
  }

  begin(kind: string, place: string): Write {
    const times = { startedAt: performance.now(), endedAt: Infinity, diskTime: Infinity };
    const write: Write = { id: this.writes.length, kind, place, outcome: 'unknown', ...times };
    this.writes.push(write);
    return write;
  }

  /** `work` may give the commit that it made. Any failure but a `Refused` leaves the outcome open. */
  async attempt(kind: string, place: string, work: (id: number) => Promise<unknown>): Promise<Write> {
    const write = this.begin(kind, place);
    try {
      const commit = await work(write.id);
      if (typeof commit === 'string') write.commit = commit;
      this.acknowledge([write.id]);
      this.#runsOfFailures.delete(kind);
    } catch (error) {
      if (error instanceof Refused) {
        assert.notEqual(write.outcome, 'acknowledged', `${kind} ${write.id} was seen, then refused: ${error.message}`);
        write.outcome = 'refused';
      }
      this.failures.push({ kind, error: error as Error });
      this.#runsOfFailures.set(kind, 1 + (this.#runsOfFailures.get(kind) ?? 0));
    }
    return write;
  }

  /** Whatever a client has been shown counts as acknowledged too. */
  acknowledge(ids: Iterable<number>): void {
    const now = { outcome: 'acknowledged', endedAt: performance.now(), diskTime: this.#diskClock() };
    for (const id of ids) if (this.writes[id].outcome === 'unknown') Object.assign(this.writes[id], now);
  }

  acknowledged(kind?: string): Write[] {
    return this.writes.filter((write) => write.outcome === 'acknowledged' && (kind ?? write.kind) === write.kind);
  }

  /** Throws unless `found` has each acknowledged write to the place, and none that was refused or never made. */
  check(place: string, found: ReadonlySet<number>, isDue: IsDue = () => true): void {
    const names = (writes: readonly Write[]): string => writes.map(({ kind, id }) => `${kind} ${id}`).join(', ');
    const lost = this.acknowledged().filter((write) => write.place === place && isDue(write) && !found.has(write.id));
    assert.ok(lost.length === 0, `${place} has lost acknowledged writes: ${names(lost)}`);
    for (const id of found) {
      const write = this.writes[id];
      assert.ok(write?.place === place, `${place} holds ${id}, which nobody wrote there`);
      assert.ok(write.outcome !== 'refused', `${place} holds ${names([write])}, which was refused`);
    }
  }

  longestRunOfFailures(): number {
    return Math.max(0, ...this.#runsOfFailures.values());
  }

  summary(): string {
    const byKind = Map.groupBy(this.writes, ({ kind }) => kind);
    return [...byKind].map(([kind, all]) => `${kind} ${this.acknowledged(kind).length}/${all.length}`).join(', ');
  }
}
