import { newLabel } from '../../machine/builder.ts';
import type { Label } from '../../machine/program.ts';
import { NULL } from '../binding/nodes.ts';
import { notSupported, TsqlError } from '../errors.ts';
import { assign, jumpUnless, print, raiseError, rethrow, returning, throwError, waitFor } from '../runtime/actions.ts';
import { closeCursor, deallocateCursor, openCursor } from '../runtime/cursor-actions.ts';
import { engineAction, immediately, withValues } from '../runtime/steps.ts';
import { INTEGER, LONG_TEXT } from '../types/data-type.ts';
import { cursorDefinition, cursorName, fetchStatement } from './cursors.ts';
import { alterStatement, createStatement, dbccStatement, dropStatement, truncateStatement } from './definitions.ts';
import { execution } from './executions.ts';
import { textLiteral } from './literals.ts';
import type { Reader } from './reader.ts';
import { setStatement } from './settings.ts';
import { atAlias } from './sources.ts';
import { tableDefinition } from './table-elements.ts';
import { typeOrTable } from './types.ts';
import { dataStatement } from './writes.ts';

const DATA_WORDS = ['with', 'select', '(', 'insert', 'update', 'delete', 'merge'];
const REFUSED = new Set(
  'backup bulk checkpoint deny disable enable grant kill readtext receive reconfigure restore revert revoke send setuser shutdown updatetext writetext'.split(
    ' ',
  ),
);
const BARRED_IN_FUNCTIONS = new Set(
  'alter commit create dbcc drop print raiserror rollback save throw truncate use waitfor'.split(' '),
);

function declaration(reader: Reader): void {
  const name = reader.take('variable');
  reader.checkUndeclared(name);
  reader.accept('as');
  if (reader.accept('cursor')) {
    reader.cursorVariables.add(name.toLowerCase());
    return;
  }
  const type = reader.accept('table') ? tableDefinition(reader) : typeOrTable(reader);
  if ('columns' in type) reader.tableVariables.set(name.toLowerCase(), type);
  else {
    const value = reader.accept('=') ? reader.value() : undefined;
    const variable = reader.declare(name, type);
    if (value) reader.emit(assign(variable, value), 1);
  }
}

function statementsUntil(reader: Reader, end: string): void {
  while (!reader.accept(end)) statement(reader);
}

function tryCatch(reader: Reader): void {
  const { catcher, handling } = reader;
  const [start, end] = [newLabel(), newLabel()];
  reader.checkOutsideFunction('begin try');
  reader.catcher = start;
  statementsUntil(reader, 'end try');
  reader.jump(end);
  reader.accept(';');
  reader.expect('begin catch');
  Object.assign(reader, { catcher, handling: reader.place(start) });
  statementsUntil(reader, 'end catch');
  reader.handling = handling;
  reader.place(end);
}

function transactionStatement(reader: Reader, verb: 'begin' | 'commit' | 'rollback' | 'save'): void {
  reader.checkOutsideFunction(`${verb} transaction`);
  const mayBeNamed = reader.acceptOne('transaction', 'tran') !== undefined;
  if (!mayBeNamed) reader.accept('work');
  const name = !mayBeNamed
    ? NULL
    : reader.token.kind === 'variable'
      ? reader.value()
      : atAlias(reader)
        ? textLiteral(reader.name())
        : NULL;
  if (verb === 'save' && name === NULL) throw reader.syntaxError();
  reader.emit(
    withValues([[name, LONG_TEXT]], ([given], session) => {
      session.dataVersion++;
      return verb === 'commit'
        ? session.transaction.commit()
        : session.transaction[verb]((given ?? undefined) as string);
    }),
  );
}

function begin(reader: Reader): void {
  if (reader.at('tran') || reader.at('transaction')) transactionStatement(reader, 'begin');
  else if (reader.accept('try')) tryCatch(reader);
  else if (['distributed', 'atomic', 'dialog', 'conversation'].includes(reader.token.key))
    throw notSupported(`BEGIN ${reader.token.text.toUpperCase()}`);
  else statementsUntil(reader, 'end');
}

function ifStatement(reader: Reader): void {
  const end = newLabel();
  // A long chain of ELSE IF is read in a loop, so that it does not count as nesting.
  for (let isElse = false; ; isElse = true) {
    if (isElse && !reader.accept('if')) {
      statement(reader);
      break;
    }
    const otherwise = newLabel();
    reader.line = reader.peek(-1).line;
    reader.emit(jumpUnless(reader.condition(), otherwise), 0, end);
    statement(reader);
    reader.accept(';');
    const hasElse = reader.accept('else');
    if (hasElse) reader.jump(end);
    reader.place(otherwise);
    if (!hasElse) break;
  }
  reader.place(end);
}

function whileStatement(reader: Reader): void {
  const { loop: outer } = reader;
  const loop = { start: reader.place(newLabel()), end: newLabel() };
  reader.emit(jumpUnless(reader.condition(), loop.end), 0, loop.end);
  reader.loop = loop;
  statement(reader);
  reader.loop = outer;
  reader.jump(loop.start);
  reader.place(loop.end);
}

function labelNamed(reader: Reader): Label {
  const name = reader.name().toLowerCase();
  const label = reader.labels.get(name) ?? newLabel();
  reader.labels.set(name, label);
  return label;
}

function atValue(reader: Reader): boolean {
  const { kind, key } = reader.token;
  if (kind === 'word')
    return (
      [
        'null',
        'case',
        'coalesce',
        'convert',
        'nullif',
        'left',
        'right',
        'current_timestamp',
        'current_user',
        'system_user',
      ].includes(key) || atAlias(reader)
    );
  return kind !== 'end' && key !== ';';
}

function returnStatement(reader: Reader): void {
  const { routine } = reader;
  const value = atValue(reader) ? reader.value() : undefined;
  if (value && routine?.kind !== 'procedure' && !routine?.returns)
    throw new TsqlError(178, 'A RETURN statement with a return value cannot be used in this context.');
  if (!value && routine?.returns)
    throw new TsqlError(1075, 'RETURN statements in scalar valued functions must include an argument.');
  reader.emit(returning(value, routine?.returns ?? INTEGER), 1);
}

function raiserror(reader: Reader): void {
  const args = reader.bracketedList(() => reader.value());
  if (args.length < 3) throw reader.syntaxError();
  const hasOptions = ['log', 'nowait', 'seterror'].includes(reader.peek().key) && reader.accept('with');
  const options = hasOptions ? reader.list(() => reader.expect('log', 'nowait', 'seterror')) : [];
  reader.emit(raiseError(args, options.includes('seterror')), 'neither');
}

function throwStatement(reader: Reader): void {
  if (reader.token.kind === 'number' || reader.token.kind === 'variable') {
    const args = reader.list(() => reader.value());
    if (args.length !== 3) throw reader.syntaxError();
    reader.emit(throwError(args));
  } else if (reader.handling) reader.emit(rethrow);
  else throw new TsqlError(10704, 'To rethrow an error, a THROW statement must be used inside a CATCH block.');
}

function leaveLoop(reader: Reader, word: 'break' | 'continue'): void {
  if (!reader.loop)
    throw new TsqlError(
      word === 'break' ? 135 : 136,
      `Cannot use a ${word.toUpperCase()} statement outside the scope of a WHILE statement.`,
    );
  reader.jump(word === 'break' ? reader.loop.end : reader.loop.start);
}

/** Each is called after its word. */
const STATEMENTS: Readonly<Record<string, (reader: Reader) => void>> = {
  ';': () => {},
  declare: (reader) =>
    reader.token.kind === 'variable'
      ? void reader.list(() => declaration(reader))
      : cursorDefinition(reader, reader.name()),
  set: setStatement,
  begin,
  if: ifStatement,
  while: whileStatement,
  break: (reader) => leaveLoop(reader, 'break'),
  continue: (reader) => leaveLoop(reader, 'continue'),
  goto: (reader) => reader.jump(labelNamed(reader)),
  return: returnStatement,
  print: (reader) => reader.emit(print(reader.value())),
  raiserror,
  throw: throwStatement,
  exec: (reader) => reader.emit(execution(reader), 'neither'),
  execute: (reader) => reader.emit(execution(reader), 'neither'),
  commit: (reader) => transactionStatement(reader, 'commit'),
  rollback: (reader) => transactionStatement(reader, 'rollback'),
  save: (reader) => transactionStatement(reader, 'save'),
  open: (reader) => reader.emit(openCursor(cursorName(reader))),
  fetch: fetchStatement,
  close: (reader) => reader.emit(closeCursor(cursorName(reader))),
  deallocate: (reader) => reader.emit(deallocateCursor(cursorName(reader))),
  create: createStatement,
  alter: alterStatement,
  drop: dropStatement,
  truncate: truncateStatement,
  dbcc: dbccStatement,
  waitfor(reader) {
    const isDelay = reader.expect('delay', 'time') === 'delay';
    reader.emit(waitFor(reader.value(), isDelay));
  },
  use(reader) {
    if (reader.routine)
      throw new TsqlError(154, 'a USE database statement is not allowed in a procedure, function or trigger.');
    reader.emit(engineAction({ kind: 'use', database: reader.name() }));
    reader.emit(immediately((session) => session.dataVersion++));
  },
};

export function statement(reader: Reader): void {
  const { key, line, text } = reader.token;
  reader.line = line;
  reader.facts = { commonTables: new Map() };
  if (reader.atName() && reader.peek().key === ':') {
    const label = labelNamed(reader);
    if (label.position >= 0)
      throw new TsqlError(
        132,
        `The label '${text}' has already been declared. Label names must be unique within a query batch or stored procedure.`,
      );
    reader.place(label);
    reader.next();
  } else if (reader.at('update statistics') || REFUSED.has(key))
    throw notSupported(key === 'update' ? 'UPDATE STATISTICS' : key.toUpperCase());
  else if (DATA_WORDS.includes(key)) dataStatement(reader);
  else if (Object.hasOwn(STATEMENTS, key)) {
    if (BARRED_IN_FUNCTIONS.has(key)) reader.checkOutsideFunction(key);
    reader.next();
    reader.nested(() => STATEMENTS[key](reader));
  } else if (key === 'go')
    throw new TsqlError(
      102,
      "Incorrect syntax near 'GO'. Send each batch as a query of its own, or run the script with `rowhouse sql --dialect tsql`.",
    );
  // A batch may begin with a procedure's name, without EXEC.
  else if (reader.position === 0 && reader.atName()) reader.emit(execution(reader), 'neither');
  else throw reader.syntaxError();
}

export function statementsToEnd(reader: Reader): void {
  while (reader.token.kind !== 'end') statement(reader);
  const [missing] = [...reader.labels].find(([, { position }]) => position < 0) ?? [];
  if (missing)
    throw new TsqlError(133, `A GOTO statement references the label '${missing}' but the label has not been declared.`);
}
