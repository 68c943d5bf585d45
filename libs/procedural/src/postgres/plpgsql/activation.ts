import type { StatementContext } from '@rowhouse/sql';
import type { Mark } from '@rowhouse/sql/binding';
import type { Row, Value } from '@rowhouse/values';
import type { Frame } from '../../machine/frame.ts';
import type { Label } from '../../machine/program.ts';
import type { RoutineRows, Runtime, Variables } from '../binding/environment.ts';
import type { Routine } from '../catalog/routines.ts';
import type { PostgresError } from '../errors.ts';
import { type Portal, PostgresSession } from '../session.ts';
import { type PgType, TYPES } from '../types/types.ts';

/** A variable, or what one operation keeps for another. */
export class Slot {
  type: PgType = TYPES.unknown;
  value: Value = null;
  /** A record of known shape is held unpacked, in place of `value`. It is NULL without a row. */
  row: Row | undefined;
  /** Declared as `record`, so it takes the shape of whatever it is given. */
  isShapeless = false;
  /** A loop's. */
  portal: Portal | undefined;
  /** A handler's. */
  error: PostgresError | undefined;
}

export interface Handler {
  /** SQLSTATEs, or `others`. */
  readonly states: readonly string[];
  readonly start: Label;
}

/** A running block that has an EXCEPTION clause. */
export interface Guard {
  readonly handlers: readonly Handler[];
  readonly errorSlot: number;
  readonly mark: Mark;
  /** The cursors that were open when it began. */
  readonly portals: readonly Portal[];
}

/** Every program has this variable first. */
export const FOUND_SLOT = 0;

const activations = new WeakMap<Frame, Activation>();

export const activationOf = (frame: Frame): Activation => activations.get(frame) as Activation;

/** The state of one running routine. Compiled operations hold its slots, so it is used again from call to call. */
export class Activation {
  readonly frame: Frame;
  readonly context: StatementContext;
  readonly session: PostgresSession;
  readonly runtime: Runtime;
  /** Absent for DO. */
  readonly routine: Routine | undefined;
  readonly onConflict: Variables['onConflict'];
  readonly slots: readonly Slot[];
  readonly guards: Guard[] = [];
  rows: RoutineRows = [];
  rowCount = 0;

  constructor(
    frame: Frame,
    runtime: Runtime,
    routine: Routine | undefined,
    { slotCount, onConflict }: { slotCount: number; onConflict: Variables['onConflict'] },
  ) {
    this.frame = frame;
    this.context = frame.context;
    this.session = PostgresSession.of(frame.context);
    this.runtime = runtime;
    this.routine = routine;
    this.onConflict = onConflict;
    this.slots = Array.from({ length: slotCount }, () => new Slot());
    this.slots[FOUND_SLOT].type = TYPES.bool;
    activations.set(frame, this);
  }

  setFound(found: boolean): void {
    this.slots[FOUND_SLOT].value = found ? 1 : 0;
  }

  enterGuard(handlers: readonly Handler[], errorSlot: number): void {
    const { transaction } = this.context;
    // The calling statement's own mark must lie below the block's, or ending the block would end it too.
    if (transaction.depth > 0) transaction.firstInnerWrite ??= transaction.mark();
    transaction.started = true;
    this.guards.push({ handlers, errorSlot, mark: transaction.mark(), portals: [...this.session.portals.values()] });
    this.session.guardDepth++;
  }

  leaveGuard(undoes: boolean): void {
    const { mark, portals } = this.guards.pop() as Guard;
    const { transaction } = this.context;
    this.session.guardDepth--;
    if (undoes) {
      transaction.rollbackTo(mark);
      for (const [name, portal] of this.session.portals)
        if (!portals.includes(portal)) this.session.portals.delete(name);
    }
    transaction.release(mark);
  }
}
