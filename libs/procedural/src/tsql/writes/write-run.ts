import type { Execution, FoundTable, Pausing, RowEvent } from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import type { Library } from '../catalog/library.ts';
import { HeldRows } from '../runtime/held-rows.ts';
import type { Routine } from '../runtime/program.ts';
import type { TsqlSession } from '../runtime/session.ts';
import { compileOutput, type Output } from './output.ts';
import { RowWriter } from './row-writer.ts';
import { type ChangedRows, fire, isFiring, triggersOn } from './triggers.ts';

export interface WriteClauses {
  readonly outputs: readonly Output[];
  readonly library: Library;
}

const NOTHING_OUTSIDE: Row = [];

/** What INSERT, UPDATE, DELETE and MERGE do with each change: write it, and keep it for OUTPUT and for triggers. */
export class WriteRun {
  readonly writer: RowWriter;
  readonly #target: FoundTable;
  readonly #session: TsqlSession;
  readonly #outputs: readonly ((rows: readonly Row[]) => Execution)[];
  readonly #triggers: ReadonlyMap<RowEvent, readonly Routine[]>;
  readonly #blank: Row;
  #changed = new Map<RowEvent, Record<keyof ChangedRows, HeldRows>>();
  #replaced = new Set<RowEvent>();
  #outputRows: HeldRows | undefined;
  #count = 0;

  constructor(
    target: FoundTable,
    events: readonly RowEvent[],
    { outputs, library }: WriteClauses,
    outside: Parameters<typeof compileOutput>[2],
    session: TsqlSession,
  ) {
    const { context } = session;
    this.writer = new RowWriter(target, events, session);
    if (outputs.length > 0 && !target.temporary)
      context.catalog.require('SELECT', target.database.name, target.table.name);
    this.#target = target;
    this.#session = session;
    this.#outputs = outputs.map((output) => compileOutput(output, target, outside, session));
    this.#triggers = new Map(
      events
        .map((event) => [event, triggersOn(target, event, library, context)] as const)
        .filter(([, found]) => found.length > 0),
    );
    this.#blank = this.writer.columns.map(() => null);
  }

  #due(event: RowEvent, insteadOf: boolean): Routine[] {
    return (this.#triggers.get(event) ?? []).filter(
      (routine) => routine.trigger?.insteadOf === insteadOf && !isFiring(routine, this.#session),
    );
  }

  begin(): void {
    this.writer.open();
    this.#count = 0;
    this.#outputRows = this.#outputs.length > 0 ? new HeldRows('OUTPUT', this.#session.context) : undefined;
    if (this.#triggers.size === 0) return;
    const held = (): HeldRows => new HeldRows("A trigger's rows", this.#session.context);
    const events = [...this.#triggers.keys()];
    this.#changed = new Map(events.map((event) => [event, { inserted: held(), deleted: held() }]));
    this.#replaced = new Set(events.filter((event) => this.#due(event, true).length > 0));
  }

  *change(
    before: Row | undefined,
    after: Row | undefined,
    assigned: readonly number[],
    outside = NOTHING_OUTSIDE,
  ): Pausing {
    const event = !before ? 'insert' : after ? 'update' : 'delete';
    if (this.#replaced.size === 0 || !this.#replaced.has(event)) {
      if (before) yield* after ? this.writer.update(before, after, assigned) : this.writer.delete(before);
      else yield* this.writer.insert(after as Row);
    }
    this.#count++;
    this.#outputRows?.add([...(after ?? this.#blank), ...(before ?? this.#blank), event.toUpperCase(), ...outside]);
    const changed = this.#changed.get(event);
    if (before) changed?.deleted.add(before);
    if (after) changed?.inserted.add(after);
  }

  /** `assigned` is what UPDATE(column) is true for in an update's trigger. */
  *finish(assigned: readonly number[]): Execution {
    const session = this.#session;
    const { writer } = this;
    const [count, outputRows, changed, replaced] = [this.#count, this.#outputRows, this.#changed, this.#replaced];
    const { lastIdentity } = writer;
    this.#outputRows = undefined;
    yield* writer.finish();
    if (lastIdentity !== undefined) session.lastIdentity = session.current.lastIdentity = lastIdentity;
    for (const output of this.#outputs) yield* output(outputRows?.rows ?? []);
    for (const [event, { inserted, deleted }] of changed) {
      const rows = { inserted: inserted.rows, deleted: deleted.rows };
      const names = writer.columns
        .filter((_, at) => event === 'insert' || (event === 'update' && assigned.includes(at)))
        .map(({ name }) => name.toLowerCase());
      for (const trigger of this.#due(event, replaced.has(event)))
        yield* fire(trigger, this.#target, rows, names, session);
    }
    session.rowCount = count;
    if (!session.batch || this.#target.table.name[0] === '@') return;
    if (!session.options.noCount) session.batch.rowsAffected += count;
    if (lastIdentity !== undefined && lastIdentity >= 0) session.batch.insertId = lastIdentity;
  }
}
