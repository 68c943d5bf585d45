import type { Effect, StatementContext, Work } from '@rowhouse/sql';
import { routeOf } from '@rowhouse/sql/extension';
import type { Environment, Runnable } from '../binding/environment.ts';
import { fail, refuse } from '../errors.ts';
import type { Definition, Parsed, Write } from '../syntax/ast.ts';
import { alterTable, setComment } from './alter-table.ts';
import { compileCall } from './call.ts';
import { compileChange, compileMerge } from './change.ts';
import { compileCopy } from './copy.ts';
import { createTable } from './create-table.ts';
import { checkPortalIsFree, compileCursor } from './cursors.ts';
import { drop, truncate } from './drop.ts';
import { createIndex, renameIndex } from './indexes.ts';
import { compileInsert } from './insert.ts';
import { addMember, createRoutine, createTrigger, createType, createView, defineSequence } from './objects.ts';
import { compileExplain, compileSelect } from './query.ts';
import { completeWrite } from './returning.ts';
import { compileSessionCommand } from './session-commands.ts';
import { inOneTransaction } from './transactions.ts';

/** Definitions are writes like any other: they join the transaction, and roll back with it. */
export function effectOf({ node, facts }: Parsed, context: StatementContext): Effect {
  switch (node.kind) {
    case 'query':
    case 'declare':
    case 'explain': {
      const writes = (name: string) =>
        name === 'nextval' ||
        name === 'setval' ||
        (name.startsWith('dolt_') && context.source.procedure?.(name)?.writes);
      if (facts.writes.length > 0 || facts.calls.values().some(writes)) return 'write';
      return facts.locks ? 'lockingRead' : 'read';
    }
    case 'copy':
      return node.direction === 'to' ? 'read' : 'write';
    case 'engine':
      return routeOf(node.statement, context).effect;
    case 'transaction':
    case 'set':
    case 'show':
    case 'prepare':
    case 'execute':
    case 'deallocate':
    case 'close':
    case 'discard':
    case 'fetch':
    case 'needless':
    case 'do':
    case 'call':
      return 'control';
    default:
      return 'write';
  }
}

export function compileWrite(write: Write, env: Environment): Runnable {
  const compile = () =>
    write.kind === 'insert'
      ? compileInsert(write, env)
      : write.kind === 'merge'
        ? compileMerge(write, env)
        : compileChange(write, env);
  return completeWrite(compile, write.returning, env);
}

function* define(node: Definition, text: string, env: Environment): Work<unknown> {
  switch (node.kind) {
    case 'createTable':
      return yield* createTable(node, env);
    case 'alterTable':
      if (node.ifExists && !env.context.catalog.findTable(node.table))
        return env.session.notify('notice', `relation "${node.table.name}" does not exist, skipping`);
      return yield* alterTable(node.table, node.changes, env);
    case 'createIndex':
      return yield* createIndex(node, env);
    case 'renameIndex':
      return yield* renameIndex(node.name, node.newName, env);
    case 'comment':
      return yield* setComment(node.table, node.column, node.text, env);
    case 'drop':
      return yield* drop(node, env);
    case 'truncate':
      return yield* truncate(node.tables, node.restarts, node.cascades, env);
    case 'createRoutine':
      return createRoutine(node, text, env);
    case 'createTrigger':
      return createTrigger(node, text, env);
    case 'createType':
      return createType(node, text, env);
    case 'addMember':
      return yield* addMember(node, env);
    case 'createView':
      return createView(node, text, env);
    case 'sequence':
      return yield* defineSequence(node, env);
  }
}

function working(work: () => Work<unknown>): Runnable {
  return {
    *run() {
      const count = yield* work();
      return typeof count === 'number' ? count : 0;
    },
  };
}

export function compileStatement({ node, text, facts }: Parsed, env: Environment): Runnable {
  const { context, session, runtime } = env;
  // A write in WITH runs even if nothing reads its rows.
  for (const write of facts.writes) env.bindWrittenRows(write);
  switch (node.kind) {
    case 'query':
      return compileSelect(node.query, env);
    case 'explain':
      return compileExplain(node.query, node.analyze, env);
    case 'insert':
    case 'change':
    case 'merge':
      return compileWrite(node, env);
    case 'copy':
      return compileCopy(node, env);
    case 'call':
      return compileCall(node.call, env);
    case 'do': {
      const block = runtime.block(node.body, context);
      return working(() => inOneTransaction(session, block()));
    }
    case 'declare': {
      const open = compileCursor(node.query.query, env);
      return working(function* declare() {
        if (!node.holds && !context.transaction.lasting)
          fail('25P01', 'DECLARE CURSOR can only be used in transaction blocks');
        checkPortalIsFree(node.name, session);
        session.portals.set(node.name, yield* open(node.holds));
      });
    }
    case 'engine':
      return working(() => routeOf(node.statement, context).compile().run() as Work);
    case 'execute':
      return refuse('EXECUTE of a prepared statement inside a routine');
    case 'transaction':
    case 'set':
    case 'show':
    case 'prepare':
    case 'deallocate':
    case 'close':
    case 'discard':
    case 'fetch':
    case 'needless':
      return compileSessionCommand(node, env);
    default:
      // It looks its names up on each run, and what it finds must not become the compiled statement's.
      return working(() => define(node, text, runtime.environment(context, facts, env.variables)));
  }
}

const TAGS: Readonly<Record<string, string>> = {
  createIndex: 'CREATE INDEX',
  createTrigger: 'CREATE TRIGGER',
  createView: 'CREATE VIEW',
  alterTable: 'ALTER TABLE',
  addMember: 'ALTER TYPE',
  renameIndex: 'ALTER INDEX',
  truncate: 'TRUNCATE TABLE',
  declare: 'DECLARE CURSOR',
  close: 'CLOSE CURSOR',
  discard: 'DISCARD ALL',
};

/** What a client is told that the statement did. A transaction's command says so itself. */
export function tagOf({ node }: Parsed, count: number): string | undefined {
  switch (node.kind) {
    case 'query':
      return `SELECT ${count}`;
    case 'insert':
      return `INSERT 0 ${count}`;
    case 'change':
      return `${node.assignments ? 'UPDATE' : 'DELETE'} ${count}`;
    case 'merge':
    case 'copy':
      return `${node.kind.toUpperCase()} ${count}`;
    case 'fetch':
      return `${node.moves ? 'MOVE' : 'FETCH'} ${count}`;
    case 'createTable':
      return node.from?.withData ? `SELECT ${count}` : 'CREATE TABLE';
    case 'createRoutine':
    case 'drop':
      return `${node.kind === 'drop' ? 'DROP' : 'CREATE'} ${node.type.toUpperCase()}`;
    case 'createType':
      return node.shape.is === 'domain' ? 'CREATE DOMAIN' : 'CREATE TYPE';
    case 'sequence':
      return node.creates ? 'CREATE SEQUENCE' : 'ALTER SEQUENCE';
    case 'transaction':
      return undefined;
    default:
      return 'tag' in node ? node.tag : (TAGS[node.kind] ?? node.kind.toUpperCase());
  }
}
