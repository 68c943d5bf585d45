import type { StatementContext } from '@rowhouse/sql';
import { sizeOfRow } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';

export const memoryLimitOf = (context: StatementContext): number => Number(context.variable('query_memory_limit'));

export function outOfMemory(holder: string, context: StatementContext): TsqlError {
  const message = `${holder} would take over ${memoryLimitOf(context)} bytes of memory. Work in smaller parts, or raise @@query_memory_limit.`;
  return new TsqlError(701, message, { severity: 17, reach: 'transaction' });
}

/** Rows that must all be in memory at once, as a cursor's are. */
export class HeldRows {
  readonly rows: Row[] = [];
  readonly #holder: string;
  readonly #context: StatementContext;
  #room: number | undefined;

  constructor(holder: string, context: StatementContext) {
    this.#holder = holder;
    this.#context = context;
  }

  add(row: Row): void {
    this.#room = (this.#room ?? memoryLimitOf(this.#context)) - sizeOfRow(row);
    if (this.#room < 0) throw outOfMemory(this.#holder, this.#context);
    this.rows.push(row);
  }

  addAll(rows: readonly Row[]): void {
    for (const row of rows) this.add(row);
  }
}
