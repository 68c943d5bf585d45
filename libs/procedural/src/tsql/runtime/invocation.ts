import type { StatementContext } from '@rowhouse/sql';
import type { Integer, Value } from '@rowhouse/values';
import type { Cell } from '../../machine/frame.ts';
import { Machine } from '../../machine/machine.ts';
import type { Label } from '../../machine/program.ts';
import type { TsqlError } from '../errors.ts';
import { COLLATION } from '../types/data-type.ts';
import type { Cursor } from './cursor.ts';
import type { Routine, TsqlOperation, TsqlProgram } from './program.ts';
import { TableSpace } from './table-space.ts';

/** One running batch or routine. Compiled statements hold its cells and tables, so it is used again from call to call. */
export class Invocation {
  readonly program: TsqlProgram;
  readonly routine: Routine | undefined;
  readonly machine: Machine;
  readonly cells: readonly Cell[];
  readonly tableVariables: TableSpace;
  /** The `#` tables that it made. */
  readonly temporaries: TableSpace;
  /** Its LOCAL cursors and cursor variables, by name in lower case. */
  readonly cursors: Map<string, Cursor> = new Map();
  readonly caught: Map<Label, TsqlError> = new Map();
  /** Absent for a client's batch. */
  caller: Invocation | undefined;
  level = 0;
  isRunning = false;
  /** What RETURN gave. */
  result: Value | undefined;
  /** Of the worst error that it ran on from. */
  severity = 0;
  lastIdentity: Integer | undefined;
  /** For a trigger's UPDATE(column), in lower case. */
  assignedColumns: readonly string[] = [];

  constructor(program: TsqlProgram, routine: Routine | undefined, context: StatementContext) {
    this.program = program;
    this.routine = routine;
    this.machine = new Machine(program, undefined, { collation: COLLATION }, context);
    this.cells = this.machine.frame.cells;
    this.tableVariables = new TableSpace(context);
    this.temporaries = new TableSpace(context);
  }

  get operation(): TsqlOperation | undefined {
    return this.program.operations[this.machine.frame.position - 1];
  }

  /** Itself, then its callers. */
  get chain(): Invocation[] {
    return [this, ...(this.caller?.chain ?? [])];
  }

  /** Whether a caller is waiting inside a TRY. */
  get isGuarded(): boolean {
    return this.caller !== undefined && (this.caller.operation?.catcher !== undefined || this.caller.isGuarded);
  }

  /** What ERROR_NUMBER() and its like describe: the error of the nearest CATCH that is running. */
  get handledError(): TsqlError | undefined {
    const handling = this.operation?.handling;
    return handling ? this.caught.get(handling) : this.caller?.handledError;
  }
}
