import type { Integer, Row } from '@rowhouse/values';
import type { RowTriggers } from '../engine/row-triggers.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import type { Expression as CompiledExpression, Evaluator } from '../expressions/index.ts';
import type { Expression } from '../parser/index.ts';
import type { Pausing, TableWriter } from '../source/index.ts';
import { cannotAssignGenerated, storing } from './row-rules.ts';
import { isSameRow, type TableEditor } from './table-editor.ts';

export interface ColumnAssignment {
  readonly position: number;
  readonly value: Expression;
}

/** Applies SET clauses to rows, for UPDATE and ON DUPLICATE KEY UPDATE. */
export class RowUpdater {
  readonly #editor: TableEditor;
  readonly #context: StatementContext;
  readonly #assign: (row: Row) => void;
  readonly #stamped: readonly { readonly position: number; readonly evaluate: Evaluator }[];
  readonly #triggers: RowTriggers;
  readonly #counted: number;
  readonly #ignore: boolean;

  /** `compile` is for a row that starts with the table's columns, and goes on with whatever `apply` is given. */
  constructor(
    editor: TableEditor,
    assignments: readonly ColumnAssignment[],
    compile: (value: Expression) => CompiledExpression,
    ignore: boolean,
    context: StatementContext,
  ) {
    const { name, schema } = editor.target.table;
    this.#editor = editor;
    this.#ignore = ignore;
    this.#context = context;
    const compiled = assignments.map(({ position, value }) => {
      const column = schema.columns[position];
      if (value.kind === 'default' && !value.column) return { position, evaluate: editor.rules.defaultOf(position) };
      if (column.generated) throw cannotAssignGenerated(column, name);
      return { position, evaluate: storing(compile(value), column, context) };
    });
    this.#assign = (row) => {
      for (const { position, evaluate } of compiled) row[position] = evaluate(row);
    };
    const isAssigned = (position: number): boolean =>
      assignments.some((assignment) => assignment.position === position);
    this.#stamped = editor.rules.onUpdateColumns().filter(({ position }) => !isAssigned(position));
    this.#triggers = editor.triggers(
      'update',
      assignments.map(({ position }) => position),
    );
    this.#counted = schema.columns.findIndex((column, position) => column.autoIncrement && isAssigned(position));
  }

  /** Gives whether the row changed. Each assignment sees those before it. */
  *apply(writer: TableWriter, before: Row, extra: Row): Pausing<boolean> {
    const editor = this.#editor;
    const after = extra.length > 0 ? before.concat(extra) : before.slice();
    yield* this.#context.resumer.run(this.#assign, after);
    after.length = before.length;
    if (this.#triggers.before && (yield* this.#triggers.before(before, after)) === 'skip') return false;
    editor.rules.generate(after);
    const changed = !isSameRow(before, after);
    if (changed) {
      for (const { position, evaluate } of this.#stamped) after[position] = evaluate(after);
      if (!this.#ignore) yield* this.#write(before, after);
      else if (!(yield* editor.attempt(this.#write(before, after)))) return false;
      if (this.#counted !== -1 && after[this.#counted] !== null)
        writer.passAutoIncrement(after[this.#counted] as Integer);
    }
    if (this.#triggers.after) yield* this.#triggers.after(before, after);
    return changed;
  }

  *#write(before: Row, after: Row): Pausing {
    this.#editor.rules.complete(after, true);
    yield* this.#editor.update(before, after);
  }
}
