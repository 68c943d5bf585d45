import type { Dialect } from '../dialect.ts';
import { callProcedure, storedFunction } from './foreign-calls.ts';
import { runtime } from './runtime.ts';
import { parseStatement } from './syntax/statements.ts';
import { topLevelStatement } from './top-level.ts';

export {
  type PostgresColumn,
  PostgresConversation,
  type PostgresSink,
  type PostgresStatement,
} from './conversation.ts';
export { fieldsOf } from './engine-errors.ts';
export type { PostgresFields } from './errors.ts';

export const dialect: Dialect = {
  parse: (sql, offset, context) => topLevelStatement(parseStatement(sql, offset), context),
  // Its functions are settled by its own binding rules, so no tree calls them by name.
  functions: {},
  call: callProcedure,
  storedFunction,
  triggers: runtime.triggers,
};
