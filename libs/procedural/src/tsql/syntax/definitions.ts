import { descendantsOf, type Expression } from '@rowhouse/sql';
import { sameName } from '@rowhouse/sql/extension';
import { notSupported, TsqlError } from '../errors.ts';
import { EMPTY_PROGRAM } from '../runtime/program.ts';
import { engineAction } from '../runtime/steps.ts';
import { type Alteration, alterTable, reseed } from '../writes/alterations.ts';
import { createTable, definitionAction, dropTable } from '../writes/definitions.ts';
import { dropStored, storeRoutine } from '../writes/routine-definitions.ts';
import { INDEX_COMMENT } from '../writes/row-writer.ts';
import { nameParts, objectNameOf } from './names.ts';
import type { Reader } from './reader.ts';
import { typeDefinition } from './routines.ts';
import { columnDefinition, indexParts, storageOptions, tableDefinition, tableElements } from './table-elements.ts';

const refusal = (reader: Reader, verb: string): TsqlError =>
  reader.token.kind === 'word' ? notSupported(`${verb} ${reader.token.text.toUpperCase()}`) : reader.syntaxError();

/** A unique index here lets in any number of NULLs, which is what this filter asks for. */
function onlySkipsNulls(filter: Expression, columns: readonly string[]): boolean {
  return descendantsOf(filter).every((node) =>
    node.kind === 'column'
      ? columns.some((name) => sameName(name, node.name))
      : (node.kind === 'is' && node.negated) || (node.kind === 'logical' && node.operator === 'and'),
  );
}

function createIndex(reader: Reader, isUnique: boolean): void {
  const name = reader.name();
  reader.expect('on');
  const table = reader.objectName();
  const parts = indexParts(reader);
  if (reader.accept('include')) indexParts(reader);
  const filter = reader.accept('where') ? reader.condition() : undefined;
  if (
    filter &&
    isUnique &&
    !onlySkipsNulls(
      filter,
      parts.map(({ column }) => column as string),
    )
  )
    throw notSupported('A unique index with a filter other than IS NOT NULL');
  storageOptions(reader);
  const index = {
    kind: 'index',
    type: isUnique ? 'unique' : 'plain',
    name,
    parts,
    comment: isUnique ? INDEX_COMMENT : undefined,
  } as const;
  reader.emit(alterTable(table, [{ kind: 'add', definition: { columns: [], constraints: [index] } }]));
}

export function createStatement(reader: Reader): void {
  const { start } = reader.peek(-1);
  const textSoFar = (): string => reader.source.slice(start, reader.token.start).trimEnd();
  const isUnique = reader.accept('unique');
  if (reader.acceptOne('index', 'clustered index', 'nonclustered index')) createIndex(reader, isUnique);
  else if (reader.accept('table')) {
    reader.emit(createTable(reader.objectName(), tableDefinition(reader)));
    storageOptions(reader);
  } else if (reader.accept('database'))
    reader.emit(engineAction({ kind: 'createDatabase', name: reader.name(), ifNotExists: false, options: {} }));
  else if (reader.accept('type')) reader.emit(storeRoutine(typeDefinition(reader), textSoFar(), 'create'));
  else if (reader.accept('schema')) {
    const name = reader.name();
    if (reader.accept('authorization')) reader.name();
    reader.emit(storeRoutine({ kind: 'schema', name, parameters: [], program: EMPTY_PROGRAM }, textSoFar(), 'create'));
  } else throw firstInBatch(reader) ?? refusal(reader, 'CREATE');
}

function firstInBatch(reader: Reader): TsqlError | undefined {
  const kind = reader.acceptOne('or alter', 'procedure', 'proc', 'function', 'view', 'trigger');
  return (
    kind &&
    new TsqlError(
      111,
      `'CREATE/ALTER ${kind === 'or alter' ? reader.token.text.toUpperCase() : kind.toUpperCase()}' must be the first statement in a query batch.`,
    )
  );
}

function alterations(reader: Reader): Alteration[] {
  if (reader.accept('alter column')) return [{ kind: 'alterColumn', column: columnDefinition(reader, []) }];
  if (reader.accept('drop')) {
    let isColumn = false;
    return reader.list(() => {
      const word = reader.acceptOne('column', 'constraint');
      if (word) isColumn = word === 'column';
      return { kind: 'drop', isColumn, ifExists: reader.accept('if exists'), name: reader.name() };
    });
  }
  if (!reader.accept('add')) throw refusal(reader, 'ALTER TABLE ...');
  const name = reader.peek(2).key === 'default' && reader.accept('constraint') ? reader.name() : undefined;
  if (!reader.accept('default')) return [{ kind: 'add', definition: tableElements(reader) }];
  const value = reader.value();
  reader.expect('for');
  return [{ kind: 'default', value, name, column: reader.name() }];
}

export function alterStatement(reader: Reader): void {
  if (!reader.accept('table')) throw firstInBatch(reader) ?? refusal(reader, 'ALTER');
  const table = reader.objectName();
  reader.acceptOne('with check', 'with nocheck');
  // Generated scripts enable each constraint after adding it. Here none is ever disabled.
  if (reader.accept('check constraint')) reader.list(() => reader.next());
  else reader.emit(alterTable(table, alterations(reader)));
}

export function dropStatement(reader: Reader): void {
  const kind = reader.acceptOne(
    'table',
    'index',
    'database',
    'procedure',
    'proc',
    'function',
    'view',
    'trigger',
    'type',
    'schema',
  );
  if (!kind) throw refusal(reader, 'DROP');
  const ifExists = reader.accept('if exists');
  reader.list(() => {
    const parts = reader.dottedName();
    if (kind === 'table') reader.emit(dropTable(objectNameOf(parts), ifExists));
    else if (kind === 'database') reader.emit(engineAction({ kind: 'dropDatabase', name: parts.join('.'), ifExists }));
    else if (kind !== 'index')
      reader.emit(dropStored(kind === 'proc' ? 'procedure' : kind, objectNameOf(parts), ifExists));
    else {
      const name = parts.pop() as string;
      const table = parts.length > 0 ? objectNameOf(parts) : reader.expect('on') && reader.objectName();
      reader.emit(
        definitionAction(table, () => ({
          kind: 'alterTable',
          table,
          actions: [{ kind: 'dropConstraint', type: 'index', name, ifExists }],
        })),
      );
    }
  });
}

export function truncateStatement(reader: Reader): void {
  reader.expect('table');
  const table = reader.objectName();
  reader.emit(definitionAction(table, () => ({ kind: 'truncateTable', table })));
}

export function dbccStatement(reader: Reader): void {
  if (!reader.accept('checkident (')) throw refusal(reader, 'DBCC');
  const table = reader.atString() ? objectNameOf(nameParts(reader.string())) : reader.objectName();
  if (!reader.accept(', reseed ,')) throw notSupported('DBCC CHECKIDENT without RESEED and a value');
  reader.emit(reseed(table, reader.integer()));
  reader.expect(')');
  reader.accept('with no_infomsgs');
}
