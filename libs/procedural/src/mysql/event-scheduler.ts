import {
  type Engine,
  type Execution,
  type PreparedStatement,
  quoteName,
  type ResultSink,
  type Session,
  type SessionOptions,
  SqlError,
  type StoredObject,
} from '@rowhouse/sql';
import { nextDue, parserOf, readEvent, type StoredEvent } from '@rowhouse/sql/extension';
import { runAtHome } from '../machine/invocation.ts';
import { Machine } from '../machine/machine.ts';
import { eventBody } from './definitions.ts';

interface FoundEvent {
  readonly database: string;
  readonly object: StoredObject;
  readonly event: StoredEvent;
}

const TICK_MS = 1000;
const UNHEARD: ResultSink = { columns() {}, rows: () => undefined, outcome() {} };

function enabledEvents({ context }: Session): FoundEvent[] {
  return context.source.databaseNames().flatMap((database) => {
    try {
      return (context.catalog.database(database).objects?.('event') ?? []).flatMap((object) => {
        const event = readEvent(object, context);
        return event?.status === 'ENABLE' ? [{ database, object, event }] : [];
      });
    } catch (error) {
      // One that cannot be opened, as when dolt has it, says so to whoever uses it.
      if (error instanceof SqlError) return [];
      throw error;
    }
  });
}

/** Runs the events of each database's default branch, while `event_scheduler` is ON. */
export class EventScheduler {
  readonly #engine: Engine;
  readonly #onError: (error: Error) => void;
  /** By database and name. One that is still running when it is due again misses that turn. */
  readonly #running = new Map<string, Promise<void>>();
  readonly #sessions = new Set<Session>();
  /** In Unix seconds. Turns before the first are not made up for, but for an event that runs only once. */
  #lastTick: number | undefined;
  #seen: ReadonlySet<string> = new Set();
  #watcher: Session | undefined;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(engine: Engine, onError: (error: Error) => void) {
    this.#engine = engine;
    this.#onError = onError;
  }

  start(): this {
    this.#timer = setInterval(() => void this.tick(Date.now()).catch(this.#onError), TICK_MS).unref();
    return this;
  }

  /** Starts what fell due since the last tick, and settles when that has ended. */
  async tick(unixMs: number): Promise<void> {
    const { variables } = this.#engine.state;
    const now = Math.floor(unixMs / 1000);
    const since = this.#lastTick ?? now - 1;
    this.#lastTick = Math.max(now, since);
    if (variables.get('event_scheduler') !== 'ON' || variables.get('read_only')) return;
    const seen = this.#seen;
    const events = this.#enabledEvents();
    this.#seen = new Set(events.map(({ database, event }) => `${database}.${event.name}`));
    const started = events.map((found) => {
      const { schedule, name } = found.event;
      const key = `${found.database}.${name}`;
      const isLast = nextDue(schedule, now) === undefined;
      // One that was made after the last tick, within its second, has yet to take its first turn.
      const isNew = !seen.has(key);
      const due = 'at' in schedule ? schedule.at : nextDue(schedule, isNew ? since - 1 : since);
      const isDue = due !== undefined && due <= now;
      if ((!isDue && !isLast) || this.#running.has(key)) return undefined;
      const turn = this.#takeTurn(found, isDue, isLast)
        .catch((cause) => this.#onError(new Error(`The event ${key} failed: ${cause.message}`, { cause })))
        .finally(() => this.#running.delete(key));
      this.#running.set(key, turn);
      return turn;
    });
    await Promise.all(started);
  }

  /** Stops the events that are running, which roll back what they have not committed. */
  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#timer);
    for (const session of this.#sessions) session.cancel();
    await Promise.all([...this.#running.values(), this.#watcher?.close()]);
  }

  #enabledEvents(): FoundEvent[] {
    this.#watcher ??= this.#engine.openSession({ user: 'event_scheduler' });
    try {
      return enabledEvents(this.#watcher);
    } finally {
      this.#watcher.context.transaction.dropSnapshot();
    }
  }

  async #inSession<Result>(options: SessionOptions, work: (session: Session) => Result): Promise<Awaited<Result>> {
    if (this.#closed) throw new Error('the server is stopping');
    const session = this.#engine.openSession(options);
    this.#sessions.add(session);
    try {
      return await work(session);
    } finally {
      this.#sessions.delete(session);
      await session.close();
    }
  }

  /** An event is retired before its last run, so that a crash cannot make it run twice. */
  async #takeTurn({ database, object, event }: FoundEvent, isDue: boolean, isLast: boolean): Promise<void> {
    const { definer, preserve } = event;
    if (isLast) {
      const [user, host, name] = [definer.user, definer.host, event.name].map(quoteName);
      const retire = preserve ? `ALTER DEFINER = ${user}@${host} EVENT ${name} DISABLE` : `DROP EVENT ${name}`;
      await this.#inSession({ database }, (session) => session.query(retire));
    }
    if (!isDue) return;
    const { accounts } = this.#engine.state;
    const account = accounts?.find(definer) ?? accounts?.match(definer.user, definer.host);
    if (accounts && !account)
      throw new SqlError(1449, `The user specified as a definer ('${definer.user}'@'${definer.host}') does not exist`);
    const access = account && accounts?.accessFor(account);
    await this.#inSession({ ...definer, database, access }, (session) => {
      const { context } = session;
      const program = eventBody(parserOf(event.body, object));
      const machine = new Machine(program, `event ${event.name}`, { collation: context.collation }, context);
      const run = (): Execution => runAtHome(machine, { database, sqlMode: object.sqlMode });
      const statement: PreparedStatement = {
        statement: { kind: 'empty' },
        text: event.body,
        parameterCount: 0,
        route: { effect: 'control', compile: () => ({ run }) },
      };
      return session.run(statement, [], UNHEARD);
    });
  }
}
