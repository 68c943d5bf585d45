import {
  type ColumnReference,
  columnPosition,
  resolveType,
  SqlError,
  type StatementContext,
  storeConverter,
  type TableSchema,
  type TypedValue,
} from '@rowhouse/sql';
import { COERCIBILITY, type Operand, type ProgramScope } from '@rowhouse/sql/extension';
import { NULL_TYPE, type Row, type SqlType, type Value } from '@rowhouse/values';
import type { Raised } from './conditions.ts';
import { type Cursor, findVariable, type Program, type Scope } from './program.ts';

/** A variable, or a column of a trigger's row. */
export interface Cell {
  readonly name: string;
  type: SqlType;
  /** Takes the type of what it is given. */
  readonly untyped?: boolean;
  value: Value;
}

export interface OpenCursor {
  readonly types: readonly SqlType[];
  readonly rows: readonly Row[];
  position: number;
}

export interface ActiveHandler {
  readonly condition: Raised;
  readonly start: number;
  readonly resume: number;
}

export interface FrameOptions {
  /** For text variables that name none. */
  readonly collation: string;
  /** A trigger's table. */
  readonly table?: TableSchema;
  readonly returns?: Cell;
}

/** The state of one running program. Compiled statements hold its cells, so it is used again from call to call. */
export class Frame {
  readonly context: StatementContext;
  readonly cells: readonly Cell[];
  readonly result: Cell | undefined;
  readonly cursors: Map<Cursor, OpenCursor> = new Map();
  handlers: ActiveHandler[] = [];
  rows: { old?: Row; new?: Row } = {};
  /** The next operation. */
  position = 0;
  readonly #table: TableSchema | undefined;

  constructor({ variables }: Program, { collation, table, returns }: FrameOptions, context: StatementContext) {
    this.context = context;
    this.result = returns;
    this.#table = table;
    this.cells = variables.map(({ name, type }) => ({
      name,
      type: type ? resolveType(type, collation, name) : NULL_TYPE,
      untyped: !type,
      value: null,
    }));
  }

  find({ database, table, name }: ColumnReference, scope: Scope): Cell | undefined {
    if (table === undefined) return this.cells[findVariable(scope, name) ?? -1];
    const side = table.toLowerCase();
    if (!this.#table || database !== undefined || (side !== 'old' && side !== 'new')) return undefined;
    const position = columnPosition(this.#table, name);
    if (position < 0) throw new SqlError(1054, `Unknown column '${name}' in '${side.toUpperCase()}'`);
    const row = (): Row => this.rows[side] as Row;
    return {
      name,
      type: this.#table.columns[position].type,
      get value() {
        return row()[position];
      },
      set value(value) {
        row()[position] = value;
      },
    };
  }

  /** How values of one type get into a cell. One that does not fit is an error in a strict mode, even in a query. */
  storer(cell: Cell, from: Operand): (value: Value) => void {
    const { context } = this;
    if (cell.untyped) {
      return (value) => {
        cell.type = from.type;
        cell.value = value;
      };
    }
    const convert = storeConverter(from, cell, context);
    const { strictMode } = context;
    return (value) => {
      const { strict } = context;
      context.strict = strictMode;
      try {
        cell.value = convert(value);
      } finally {
        context.strict = strict;
      }
    };
  }

  /** For values whose type is known only when they come. */
  assigner(cell: Cell): (given: TypedValue) => void {
    let last: { readonly type: SqlType; readonly store: (value: Value) => void } | undefined;
    return ({ value, type }) => {
      if (last?.type !== type) last = { type, store: this.storer(cell, { type, nullable: true }) };
      last.store(value);
    };
  }

  /** What the engine's binder sees of the program from one place in it. */
  scopeAt(scope: Scope): ProgramScope {
    return {
      read: (reference) => {
        const cell = this.find(reference, scope);
        if (!cell) return undefined;
        const { type } = cell;
        if (cell.untyped) this.context.catalog.dependOn(() => cell.type === type);
        return { type, nullable: true, coercibility: COERCIBILITY.column, evaluate: () => cell.value };
      },
      assigner: (reference) => {
        const cell = this.find(reference, scope);
        return cell && this.assigner(cell);
      },
    };
  }
}
