import type { Execution } from '../engine/execution.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { unsupported } from '../errors.ts';
import type { AccountStatement } from '../parser/index.ts';
import type { AccountRecord } from './account.ts';
import { accountsOf } from './describe.ts';
import { changePrivileges, changeRoles } from './grants.ts';
import { alterUsers, createUsers, dropUsers, renameUsers } from './users.ts';

function applied(
  records: readonly AccountRecord[],
  statement: AccountStatement,
  context: StatementContext,
): readonly AccountRecord[] {
  switch (statement.kind) {
    case 'createUser':
      return createUsers(records, statement, context);
    case 'alterUser':
      return alterUsers(records, statement, context);
    case 'dropUser':
      return dropUsers(records, statement, context);
    case 'renameUser':
      return renameUsers(records, statement, context);
    case 'grant':
    case 'revoke':
      return changePrivileges(records, statement, context);
    case 'grantRole':
    case 'revokeRole':
      return changeRoles(records, statement, context);
    case 'setRole':
      if (statement.roles !== 'all') throw unsupported('choosing among roles (every granted role is active)');
      return records;
  }
}

/** The accounts are replaced whole, so a statement that fails for one of them changes none. */
export function* runAccountStatement(statement: AccountStatement, context: StatementContext): Execution {
  const accounts = accountsOf(context);
  const records = applied(accounts.list(), statement, context);
  if (records !== accounts.list()) accounts.replace(records);
  yield { kind: 'outcome', affectedRows: 0 };
}
