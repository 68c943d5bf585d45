import type { Execution, ExecutionStep, StatementContext } from '@rowhouse/sql';
import type { Mark } from '@rowhouse/sql/binding';
import { TsqlError } from '../errors.ts';

/** SQL Server's nested transactions, over the engine's one. */
export class TransactionState {
  /** A trigger ended its statement's transaction. The rollback takes effect when its statement has stopped. */
  endedInTrigger = false;
  /** The application locks that end with it. */
  readonly locks: string[] = [];
  readonly #context: StatementContext;
  #count = 0;
  #isDoomed = false;
  #name: string | undefined;
  #savepoints: { readonly name: string; readonly mark: Mark }[] = [];

  constructor(context: StatementContext) {
    this.#context = context;
  }

  /** @@TRANCOUNT. The engine's transaction may also begin and end in another dialect, or at a conflict. */
  get count(): number {
    if (this.#context.transaction.explicit) this.#count ||= 1;
    else if (this.#count > 0) this.#reset();
    return this.endedInTrigger ? 0 : this.#count;
  }

  /** XACT_STATE(). */
  get state(): number {
    return this.count === 0 ? 0 : this.#isDoomed ? -1 : 1;
  }

  #reset(): void {
    this.#count = 0;
    this.#isDoomed = false;
    this.#savepoints = [];
    for (const name of this.locks.splice(0)) this.#context.locks.release(name);
  }

  doom(): void {
    this.#isDoomed = this.count > 0;
  }

  checkWritable(): void {
    if (this.#isDoomed && this.count > 0)
      throw new TsqlError(
        3930,
        'The current transaction cannot be committed and cannot support operations that write to the log file. Roll back the transaction.',
      );
  }

  begin(name?: string): void {
    if (this.count === 0) this.#name = name;
    this.#context.transaction.explicit = true;
    this.#count++;
  }

  *commit(): Execution {
    const { transaction } = this.#context;
    // A MySQL driver that turned autocommit off commits without having begun.
    if (this.count === 0 && transaction.autocommit)
      throw new TsqlError(3902, 'The COMMIT TRANSACTION request has no corresponding BEGIN TRANSACTION.');
    this.checkWritable();
    if (this.#count > 1) this.#count--;
    else if (transaction.depth > 0) this.endedInTrigger = true;
    else {
      try {
        yield* this.#context.commit();
      } finally {
        this.#reset();
      }
    }
  }

  save(name: string): void {
    if (this.count === 0)
      throw new TsqlError(628, 'Cannot issue SAVE TRANSACTION when there is no active transaction.');
    this.checkWritable();
    this.#savepoints.push({ name, mark: this.#context.transaction.mark() });
  }

  rollback(name?: string): void {
    const { transaction } = this.#context;
    if (this.count === 0 && transaction.autocommit && transaction.depth === 0)
      throw new TsqlError(3903, 'The ROLLBACK TRANSACTION request has no corresponding BEGIN TRANSACTION.');
    const at = this.#savepoints.findLastIndex((savepoint) => savepoint.name === name);
    if (at >= 0) {
      if (this.#isDoomed)
        throw new TsqlError(
          3931,
          'The current transaction cannot be committed and cannot be rolled back to a savepoint. Roll back the entire transaction.',
        );
      transaction.rollbackTo(this.#savepoints.splice(at)[0].mark);
    } else if (name !== undefined && name !== this.#name) {
      throw new TsqlError(6401, `Cannot roll back ${name}. No transaction or savepoint of that name was found.`);
    } else if (transaction.depth > 0) this.endedInTrigger = true;
    else this.abort();
  }

  /** A trigger always runs in a transaction, if only in that of its statement. */
  *aroundTrigger(trigger: Generator<ExecutionStep, unknown, void>): Execution {
    const isImplied = this.count === 0;
    if (isImplied) this.begin();
    try {
      yield* trigger;
      if (this.endedInTrigger)
        throw new TsqlError(3609, 'The transaction ended in the trigger. The batch has been aborted.');
      if (this.#isDoomed)
        throw new TsqlError(
          3616,
          'An error was raised during trigger execution. The batch has been aborted and the user transaction, if any, has been rolled back.',
        );
    } finally {
      if (isImplied) {
        this.#context.transaction.explicit = false;
        this.#reset();
      }
    }
  }

  abort(): void {
    this.endedInTrigger = false;
    this.#context.transaction.rollback();
    this.#reset();
  }
}
