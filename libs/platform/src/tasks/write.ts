import type { Address, WrittenFile } from '@rowhouse/chunks';
import type { Person } from '@rowhouse/history';
import { type ResultSink, type Session, SqlError, typedParameter } from '@rowhouse/sql';
import { PlatformError } from '../errors.ts';
import type { TaskContext } from '../workers/task.ts';
import { commitScript, runUsersScript, type UsersSql } from './dialects.ts';
import type { AtCommit } from './open.ts';
import { stageChanges } from './stage-changes.ts';

export interface Script extends UsersSql {
  /** For the `?` marks of a script that is one statement. */
  readonly parameters?: readonly string[];
}

export type ScriptToStage = AtCommit &
  Script & { readonly name: string; readonly branch: string; readonly author: Person; readonly message: string };

async function execute(session: Session, script: Script): Promise<number> {
  const { sql, parameters } = script;
  let affected = 0;
  const sink: ResultSink = {
    columns() {},
    rows: () => undefined,
    outcome({ affectedRows }) {
      affected += affectedRows;
    },
  };
  try {
    await (parameters
      ? session.run(session.prepare(sql), parameters.map(typedParameter), sink)
      : runUsersScript(session, script, sink));
    await commitScript(session);
  } catch (error) {
    throw error instanceof SqlError ? new PlatformError('UNPROCESSABLE', error.message) : error;
  }
  return affected;
}

/** Runs the script as if `branch` were at `commit`, and commits what it leaves there. No ref moves. */
export async function stageScript(
  input: ScriptToStage,
  context: TaskContext,
): Promise<{ commit: Address; files: WrittenFile[]; summary: string }> {
  const { commit, files, result: affected } = await stageChanges(input, context, (session) => execute(session, input));
  const summary =
    commit === input.commit ? 'Nothing changed.' : `Query OK, ${affected} row${affected === 1 ? '' : 's'} affected.`;
  return { commit, files, summary };
}
