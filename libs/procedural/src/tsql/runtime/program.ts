import type { Expression, ObjectName, Query } from '@rowhouse/sql';
import type { Label, Operation, Program } from '../../machine/program.ts';
import type { DataType } from '../types/data-type.ts';
import type { TableDefinition } from '../writes/table-definition.ts';

export interface Variable {
  readonly name: string;
  readonly slot: number;
  readonly type: DataType;
}

export interface TsqlOperation extends Operation {
  /** The CATCH block of the innermost TRY around it. */
  readonly catcher?: Label;
  /** The innermost CATCH block that it is in. */
  readonly handling?: Label;
}

/** A batch, or a routine's body. Its parameters are its first variables. */
export interface TsqlProgram extends Program {
  readonly operations: readonly TsqlOperation[];
  readonly variables: readonly { readonly name: string }[];
  /** These two are by name in lower case. */
  readonly tableVariables: ReadonlyMap<string, TableDefinition>;
  readonly cursorVariables: ReadonlySet<string>;
}

export interface Parameter extends Variable {
  readonly fallback?: Expression;
  readonly output: boolean;
  /** Its rows are in the table variable of its name. */
  readonly isTable?: boolean;
}

export type RoutineKind = 'procedure' | 'function' | 'trigger' | 'view' | 'type' | 'schema';

/** Whatever T-SQL keeps in the table of routines, as parsed. */
export interface Routine {
  readonly kind: RoutineKind;
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly program: TsqlProgram;
  /** A scalar function's result, or what an alias type stands for. */
  readonly returns?: DataType;
  /** The table variable that a function returns. */
  readonly returnsTable?: string;
  /** A view's or an inline function's. */
  readonly query?: Query;
  readonly columns?: readonly string[];
  /** A table type's. */
  readonly table?: TableDefinition;
  readonly trigger?: { readonly table: ObjectName; readonly events: readonly string[]; readonly insteadOf: boolean };
}

export const EMPTY_PROGRAM: TsqlProgram = {
  operations: [],
  variables: [],
  tableVariables: new Map(),
  cursorVariables: new Set(),
};
