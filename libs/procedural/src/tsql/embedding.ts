// For programs that embed the engine.

import { type Engine, type Parameter, type QueryResult, type Session, SqlError, typedParameter } from '@rowhouse/sql';
import type { Integer, Row } from '@rowhouse/values';
import { asTsqlError } from './engine-errors.ts';
import type { TsqlError } from './errors.ts';
import { type ErrorLogSettings, settingsByServer } from './log/session-log.ts';
import { callWith } from './runtime/procedures.ts';
import { asBatch } from './runtime/running.ts';
import { sessionOf } from './runtime/session.ts';
import { parseRequest } from './syntax/batches.ts';
import { typeOfParameter } from './types/data-type.ts';

/** Replaces the sink for all of an engine's sessions. Without settings, errors are not logged. */
export function setErrorLog({ state }: Engine, settings: ErrorLogSettings | undefined): void {
  if (settings) settingsByServer.set(state, settings);
  else settingsByServer.delete(state);
}

export interface BatchResult {
  readonly resultSets: readonly Pick<QueryResult, 'columns' | 'rows'>[];
  readonly rowsAffected: number;
  readonly lastIdentity: Integer | undefined;
  /** That of the last procedure that the batch ran. */
  readonly returnValue: number | undefined;
  readonly error: TsqlError | undefined;
}

/** Runs a batch on an idle session, whatever its dialect. Each parameter is a variable: `{ id: 7 }` is `@id`. */
export async function runBatch(
  connection: Session,
  text: string,
  parameters: Readonly<Record<string, Parameter>> = {},
): Promise<BatchResult> {
  const { context } = connection;
  const session = sessionOf(context);
  const given = Object.values(parameters).map(typedParameter);
  const resultSets: { columns: QueryResult['columns']; rows: Row[] }[] = [];
  let rowsAffected = 0;
  let error: TsqlError | undefined;
  function* body() {
    const batch = parseRequest(
      text,
      given.map(({ type }) => typeOfParameter(type)),
      context,
      Object.keys(parameters),
    );
    try {
      yield* callWith(
        batch,
        given.map((value) => ({ given: value })),
        session,
        undefined,
        false,
      );
    } finally {
      rowsAffected = session.batch?.rowsAffected ?? 0;
    }
  }
  const { dialect } = context;
  context.variables.put('dialect', 'tsql');
  session.returnStatus = undefined;
  try {
    const route = { effect: 'control', compile: () => ({ run: () => asBatch(body(), session) }) } as const;
    await connection.run({ statement: { kind: 'empty' }, text, parameterCount: 0, route }, [], {
      columns: (columns) => void resultSets.push({ columns, rows: [] }),
      rows: (rows) => void resultSets.at(-1)?.rows.push(...rows),
      outcome() {},
    });
  } catch (failure) {
    if (!(failure instanceof SqlError)) throw failure;
    error = asTsqlError(failure);
  } finally {
    context.variables.put('dialect', dialect);
  }
  return { resultSets, rowsAffected, lastIdentity: session.lastIdentity, returnValue: session.returnStatus, error };
}
