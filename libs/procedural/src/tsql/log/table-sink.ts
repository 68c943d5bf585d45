import { type Execution, type Expression, SqlError } from '@rowhouse/sql';
import { relay } from '../../machine/stepping.ts';
import type { TsqlSession } from '../runtime/session.ts';
import { nameParts, objectNameOf } from '../syntax/names.ts';
import type { ErrorTable } from './session-log.ts';
import { type ErrorRecord, xmlElements } from './sinks.ts';

export const LOG_FIELDS = [
  'procedure_name',
  'parameters',
  'message',
  'number',
  'severity',
  'state',
  'line',
  'logged_at',
  'stack_trace',
];

function fieldsOf(record: ErrorRecord, format: ErrorTable['format']): Record<string, string | number | undefined> {
  const { procedure, parameters, message, number, severity, state, line, time, stack } = record;
  return {
    procedure_name: procedure,
    parameters: format === 'xml' ? xmlElements({ parameters }) : JSON.stringify(parameters),
    message,
    number,
    severity,
    state,
    line,
    logged_at: time.toISOString().replace('T', ' ').slice(0, -1),
    stack_trace: stack.join('\n'),
  };
}

/** Writes with the session's own rights. A failure is a warning, so that it never hides the error that was logged. */
export function* flushErrorTable({ log, context, transaction }: TsqlSession): Execution {
  const { table } = log;
  if (!table || log.pending.length === 0 || transaction.count > 0) return;
  const kept = LOG_FIELDS.filter((field) => table.columns?.[field] !== '');
  const rows = log.pending.splice(0).map((record) => {
    const fields = fieldsOf(record, table.format);
    return kept.map(
      (field): Expression =>
        fields[field] === undefined ? { kind: 'null' } : { kind: 'string', value: String(fields[field]) },
    );
  });
  const insert = {
    kind: 'insert',
    table: objectNameOf(nameParts(table.name)),
    columns: kept.map((field) => table.columns?.[field] ?? field),
    replace: false,
    ignore: true,
    source: { kind: 'rows', rows },
  } as const;
  try {
    yield* relay({ statement: insert, text: '', parameterCount: 0 }, context);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    context.warn(error.code, `The error log could not be written: ${error.message}`);
  }
}
