// What CREATE says of a routine, up to its statements.

import { NULL } from '../binding/nodes.ts';
import { notSupported, TsqlError } from '../errors.ts';
import { EMPTY_PROGRAM, type Parameter, type Routine } from '../runtime/program.ts';
import { INTEGER } from '../types/data-type.ts';
import { textLiteral } from './literals.ts';
import { wholeQuery } from './queries.ts';
import type { Reader } from './reader.ts';
import { tableDefinition } from './table-elements.ts';
import { scalarType, typeOrTable } from './types.ts';

function parameter(reader: Reader): Parameter {
  const name = reader.take('variable');
  reader.accept('as');
  if (reader.at('cursor')) throw notSupported('A cursor parameter');
  const type = typeOrTable(reader);
  if ('columns' in type) {
    if (!reader.accept('readonly'))
      throw new TsqlError(352, `The table-valued parameter "${name}" must be declared with the READONLY option.`);
    const variable = reader.declare(name, INTEGER);
    reader.tableVariables.set(name.toLowerCase(), type);
    reader.readOnlyTables.add(name.toLowerCase());
    return { ...variable, output: false, isTable: true, fallback: NULL };
  }
  reader.accept('null');
  const fallback = !reader.accept('=') ? undefined : reader.atName() ? textLiteral(reader.name()) : reader.value();
  return { ...reader.declare(name, type), fallback, output: reader.acceptOne('output', 'out') !== undefined };
}

export const parameterList = (reader: Reader): Parameter[] =>
  reader.token.kind === 'variable' ? reader.list(() => parameter(reader)) : [];

function routineOptions(reader: Reader): void {
  if (!reader.accept('with')) return;
  reader.list(() => {
    if (
      reader.acceptOne(
        'recompile',
        'schemabinding',
        'view_metadata',
        'called on null input',
        'execute as caller',
        'exec as caller',
        'inline = on',
        'inline = off',
      )
    )
      return;
    if (reader.at('execute') || reader.at('exec'))
      throw notSupported("EXECUTE AS anyone but CALLER, since a routine has only its caller's rights,");
    throw notSupported(
      `WITH ${reader.at('returns') ? 'RETURNS NULL ON NULL INPUT' : reader.next().text.toUpperCase()}`,
    );
  });
}

export function typeDefinition(reader: Reader): Routine {
  const head = { kind: 'type', name: reader.objectName().name, parameters: [], program: EMPTY_PROGRAM } as const;
  if (reader.accept('as table')) return { ...head, table: tableDefinition(reader) };
  reader.expect('from');
  const returns = scalarType(reader);
  reader.acceptOne('not null', 'null');
  return { ...head, returns };
}

type Details = Partial<Routine>;

function functionHead(reader: Reader): Details {
  const parameters = reader.bracketed(() => parameterList(reader));
  reader.expect('returns');
  const variable = reader.token.kind === 'variable' ? reader.next().text.toLowerCase() : undefined;
  const isTable = reader.accept('table');
  if (variable) reader.tableVariables.set(variable, tableDefinition(reader));
  const returns = isTable ? undefined : scalarType(reader);
  routineOptions(reader);
  reader.accept('as');
  if (reader.at('external')) throw notSupported('A CLR function');
  if (reader.routine) reader.routine.returns = returns;
  if (!isTable || variable) return { parameters, returns, returnsTable: variable };
  if (parameters.some(({ isTable: takesTable }) => takesTable))
    throw notSupported('A table-valued parameter of an inline function');
  reader.expect('return');
  return { parameters, query: reader.at('( with') ? reader.bracketed(() => wholeQuery(reader)) : wholeQuery(reader) };
}

function triggerHead(reader: Reader): Details {
  reader.expect('on');
  if (reader.at('database') || reader.at('all')) throw notSupported('A trigger on DDL or on logon');
  const table = reader.objectName();
  routineOptions(reader);
  const insteadOf = reader.expect('after', 'for', 'instead of') === 'instead of';
  const events = reader.list(() => reader.expect('insert', 'update', 'delete'));
  reader.accept('not for replication');
  reader.expect('as');
  return { trigger: { table, events, insteadOf } };
}

function viewHead(reader: Reader): Details {
  const columns = reader.at('(') ? reader.bracketedList(() => reader.name()) : undefined;
  routineOptions(reader);
  reader.expect('as');
  const query = wholeQuery(reader);
  if (reader.at('with check option')) throw notSupported('WITH CHECK OPTION');
  return { columns, query };
}

function procedureHead(reader: Reader): Details {
  const parameters = reader.at('(') ? reader.bracketed(() => parameterList(reader)) : parameterList(reader);
  routineOptions(reader);
  reader.expect('as');
  if (reader.at('external')) throw notSupported('A CLR procedure');
  return { parameters };
}

const HEADS = { procedure: procedureHead, function: functionHead, trigger: triggerHead, view: viewHead };

/** Reads nothing unless the batch defines a routine. Its program is the reader's, once the rest has been read. */
export function routineHead(
  reader: Reader,
): { routine: Routine; mode: 'create' | 'alter' | 'create or alter' } | undefined {
  const { position } = reader;
  while (reader.accept(';'));
  const mode = reader.acceptOne('create or alter', 'create', 'alter');
  const word = mode && reader.acceptOne('procedure', 'proc', 'function', 'trigger', 'view');
  if (!mode || !word) {
    reader.position = position;
    return undefined;
  }
  const kind = word === 'proc' ? 'procedure' : word;
  const { database, name } = reader.objectName();
  if (database !== undefined)
    throw new TsqlError(
      166,
      `'CREATE/ALTER ${kind.toUpperCase()}' does not allow specifying the database name as a prefix to the object name.`,
    );
  if (name[0] === '#') throw notSupported('A temporary procedure');
  reader.routine = { kind, name };
  const routine: Routine = { kind, name, parameters: [], program: reader, ...HEADS[kind](reader) };
  while (routine.query && reader.accept(';'));
  if (routine.query && reader.token.kind !== 'end') throw reader.syntaxError();
  return { routine, mode };
}
