import type { Expression } from '@rowhouse/sql';
import type { Scalar } from '@rowhouse/sql/binding';
import type { Evaluator } from '@rowhouse/sql/extension';
import type { Value } from '@rowhouse/values';
import type { Variable } from '../runtime/program.ts';
import type { TsqlSession } from '../runtime/session.ts';
import { contextOf, convertedTo, heldValue, sessionAt, substituting } from './nodes.ts';

/**
 * The variables that one SELECT or UPDATE assigns, row by row. The assigned values read copies, and so see the rows before
 * them, as in `SELECT @list += name`. The rest of the statement sees the variables as they were when it began.
 */
export class Assignments {
  readonly #variables: Variable[] = [];
  readonly #copies = new WeakMap<object, Value[]>();

  get isEmpty(): boolean {
    return this.#variables.length === 0;
  }

  #copiesFor({ current }: TsqlSession): Value[] {
    const copies = this.#copies.get(current) ?? [];
    this.#copies.set(current, copies);
    return copies;
  }

  /** An expression that assigns the value, and gives it. */
  add(variable: Variable, value: Expression): Expression {
    this.#variables.push(variable);
    const { slot, type } = variable;
    return {
      kind: 'custom',
      name: 'assignment',
      operands: [value],
      bind: (scope) => {
        const session = sessionAt(scope);
        const { resumer } = contextOf(scope);
        const copies = this.#copiesFor(session);
        const copyOf = (read: Variable): Scalar | undefined =>
          this.#variables.includes(read)
            ? heldValue(
                `${read.name} so far`,
                read.type,
                resumer.remembered(() => copies[read.slot]) as () => Value,
                true,
              )
            : undefined;
        const bound = substituting(session, copyOf, () =>
          convertedTo(scope.binder.expression(value, scope), type, scope),
        );
        const build = ([evaluate]: readonly Evaluator[]): Evaluator =>
          resumer.remembered((row) => {
            copies[slot] = evaluate(row);
            return copies[slot];
          });
        return {
          kind: 'call',
          name: `${variable.name} :=`,
          args: [bound],
          type: type.sql,
          nullable: true,
          volatility: 'volatile',
          build,
        };
      },
    };
  }

  /** Call before the statement runs. It gives what to call after it. */
  begin(session: TsqlSession): () => void {
    const copies = this.#copiesFor(session);
    const { cells } = session.current;
    for (const { slot } of this.#variables) copies[slot] = cells[slot].value;
    return () => {
      for (const { slot } of this.#variables) cells[slot].value = copies[slot];
    };
  }
}
