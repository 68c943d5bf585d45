import { problemsOf } from '@rowhouse/history';
import { refusal } from '../errors.ts';
import type { Connection } from '../session/connection.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { commitStaged, hasStagedChanges } from './commit.ts';
import { stageTables } from './staging.ts';

/** Whether the working set has conflicts or violations. It throws unless the session has allowed them. */
function checkProblems({ host }: Connection, workspace: Workspace): boolean {
  const { working, merge } = workspace.state;
  const problems = workspace.replaced || merge ? problemsOf(working) : [];
  const conflicted = problems.some((table) => table.conflicts > 0) || (merge?.unmergeable.length ?? 0) > 0;
  const violated = problems.some((table) => table.violations > 0);
  if (host.variable('dolt_force_transaction_commit')) return conflicted || violated;
  if (conflicted && !host.variable('dolt_allow_commit_conflicts')) {
    throw refusal(
      `Merge conflict detected, ${host.inTransaction ? '' : '@autocommit '}transaction rolled back. Merge conflicts must be resolved, inside a transaction, ` +
        'using the dolt_conflicts and dolt_schema_conflicts tables. To commit transactions with merge conflicts, set @@dolt_allow_commit_conflicts = 1',
    );
  }
  if (!violated) return conflicted;
  throw refusal(
    'Committing this transaction resulted in a working set with constraint violations, transaction rolled back. Resolve them, inside a transaction, ' +
      'using the dolt_constraint_violations table. To commit transactions with constraint violations, set @@dolt_force_transaction_commit = 1',
  );
}

/** What the session's variables ask for at the end of each transaction. */
export function beforePublish(connection: Connection, workspace: Workspace): void {
  const { host } = connection;
  if (checkProblems(connection, workspace) || !host.variable('dolt_transaction_commit')) return;
  const { state, start } = workspace;
  if (state.head !== start.head || state.working.address === start.working.address) return;
  workspace.state = stageTables(state, undefined);
  const message = (host.variable('dolt_transaction_commit_message') as string) || 'Transaction commit';
  if (hasStagedChanges(workspace)) commitStaged(connection, workspace, { message });
}
