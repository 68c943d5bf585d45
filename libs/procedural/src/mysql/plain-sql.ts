import { type SetItem, SqlError, type Statement } from '@rowhouse/sql';
import { findVariable } from '../machine/program.ts';
import type { Body } from './body.ts';
import { checkTarget } from './signals.ts';

const NEVER_IN_PROGRAMS: Partial<Record<Statement['kind'], string>> = {
  use: 'USE',
  lockTables: 'LOCK',
  unlockTables: 'UNLOCK',
  loadData: 'LOAD DATA',
};
const DYNAMIC = new Set(['prepare', 'execute', 'deallocate']);
const GIVE_RESULTS = new Set(['query', 'show', 'explain', 'maintainTables']);
const KEEP_TRANSACTION = new Set([
  'query',
  'insert',
  'update',
  'delete',
  'set',
  'do',
  'call',
  'kill',
  'savepoint',
  'rollbackTo',
  'releaseSavepoint',
]);

/** A function or trigger runs inside another statement, whose results and transaction it must leave alone. */
function checkEmbeddable(statement: Statement, body: Body): void {
  if (DYNAMIC.has(statement.kind)) throw new SqlError(1336, 'Dynamic SQL is not allowed in stored function or trigger');
  if (GIVE_RESULTS.has(statement.kind) && !('into' in statement && statement.into)) {
    throw new SqlError(1415, `Not allowed to return a result set from a ${body.kind}`);
  }
  if (!KEEP_TRANSACTION.has(statement.kind) && !('temporary' in statement && statement.temporary)) {
    throw new SqlError(1422, 'Explicit or implicit commit is not allowed in stored function or trigger.');
  }
}

/** Any statement that the engine runs itself. */
export function plainSql(body: Body): void {
  const { parser } = body;
  const { start } = parser.token;
  if (parser.at('create') && ['procedure', 'function', 'trigger'].includes(parser.peek().key)) {
    throw new SqlError(1303, `Can't create a ${parser.peek().key.toUpperCase()} from within another stored routine`);
  }
  const statement = body.nested(parser) ?? parser.grammar.statement(parser);
  const text = parser.textFrom(start);
  const refused = NEVER_IN_PROGRAMS[statement.kind];
  if (refused) throw new SqlError(1314, `${refused} is not allowed in stored procedures`);
  if (body.kind !== 'procedure' && body.kind !== 'event') checkEmbeddable(statement, body);
  if (statement.kind === 'query') {
    for (const target of statement.into ?? []) checkTarget(body, target);
  }
  if (statement.kind !== 'set') body.emit({ kind: 'execute', statement, text });
  else for (const item of statement.items) setItem(item, text, body);
}

function setItem(item: SetItem, text: string, body: Body): void {
  if (item.kind === 'variable' && item.target.kind === 'column') {
    const { target, value } = item;
    const inRow = body.kind === 'trigger' && /^(new|old)$/i.test(target.table ?? '');
    if (inRow) body.assignedColumns.push(target);
    if (inRow || (target.table === undefined && findVariable(body.scope, target.name) !== undefined)) {
      body.emit({ kind: 'assign', targets: [target], value });
      return;
    }
  }
  body.emit({ kind: 'execute', statement: { kind: 'set', items: [item] }, text });
}
