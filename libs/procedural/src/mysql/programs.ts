import { type Execution, parseStatement, type StatementContext, type StoredPrograms } from '@rowhouse/sql';
import { Machine } from '../machine/machine.ts';
import { extension, type ProgramStatement } from './definitions.ts';
import { changeEvent } from './events.ts';
import { callProcedure, resolveFunction } from './routines.ts';
import { alterRoutine, createRoutine, createTrigger, dropProgram } from './storing.ts';
import { rowTriggers } from './triggers.ts';

function* run(statement: ProgramStatement, context: StatementContext): Execution {
  switch (statement.kind) {
    case 'routine':
      return createRoutine(statement, context);
    case 'trigger':
      return createTrigger(statement, context);
    case 'event':
      return changeEvent(statement, context);
    case 'characteristics':
      return alterRoutine(statement, context);
    case 'drop':
      return dropProgram(statement, context);
    case 'lone': {
      const { diagnostics } = context;
      // GET DIAGNOSTICS reads what the statement before it raised, and leaves that in place.
      if (statement.program.operations[0].instruction.kind === 'diagnose') {
        for (const condition of diagnostics.previous) diagnostics.add(condition, Number.POSITIVE_INFINITY);
      }
      yield* new Machine(statement.program, undefined, { collation: context.collation }, context).run();
    }
  }
}

/** MySQL's procedures, functions and triggers, for an engine's `programs` option. */
export const mysqlPrograms: StoredPrograms = {
  parse: (sql, offset, context) => parseStatement(sql, { sqlMode: context.sqlMode, extension }, offset),
  effectOf: (node) => ((node as ProgramStatement).kind === 'lone' ? 'control' : 'definition'),
  compile: (node, context) => ({ run: () => run(node as ProgramStatement, context) }),
  call: callProcedure,
  storedFunction: resolveFunction,
  triggers: rowTriggers,
};
