import type { ConstraintDefinition, ForeignKeyDefinition, IndexDefinition } from '@rowhouse/sql';
import { notSupported } from '../errors.ts';
import { dataType } from '../types/data-type.ts';
import { checkedIdentity } from '../writes/identity.ts';
import { INDEX_COMMENT } from '../writes/row-writer.ts';
import type { TableDefinition, WrittenColumn } from '../writes/table-definition.ts';
import type { Reader } from './reader.ts';
import { collation, scalarType } from './types.ts';

const CONSTRAINT_WORDS = ['constraint', 'primary', 'unique', 'foreign', 'check', 'index'];

export function indexParts(reader: Reader): IndexDefinition['parts'] {
  return reader.bracketedList(() => {
    const column = reader.name();
    reader.acceptOne('asc', 'desc');
    return { column };
  });
}

/** Where and how SQL Server would store it, which changes no result. */
export function storageOptions(reader: Reader): void {
  for (;;) {
    if (reader.at('with (') && reader.next()) {
      const options = reader.skipBrackets().join(' ');
      const [, refused] = /(ignore_dup_key|system_versioning) = on/.exec(options) ?? [];
      if (refused) throw notSupported(refused.toUpperCase());
    } else if (reader.accept('with fillfactor =')) reader.integer();
    else if (reader.peek().key !== 'delete' && reader.peek().key !== 'update' && reader.acceptOne('on', 'textimage_on'))
      reader.next();
    else return;
  }
}

function references(reader: Reader, name: string | undefined, columns: readonly string[]): ForeignKeyDefinition {
  reader.expect('references');
  const parent = reader.objectName();
  const parentColumns = reader.at('(') ? reader.bracketedList(() => reader.name()) : [];
  const actions: Record<string, ForeignKeyDefinition['onDelete']> = {};
  for (
    let event = reader.acceptOne('on delete', 'on update');
    event;
    event = reader.acceptOne('on delete', 'on update')
  )
    actions[event] = reader.expect('cascade', 'no action', 'set null', 'set default');
  reader.accept('not for replication');
  return {
    kind: 'foreignKey',
    name,
    columns,
    parent,
    parentColumns,
    onDelete: actions['on delete'],
    onUpdate: actions['on update'],
  };
}

/** `column` is the one in whose definition it stands. */
function constraint(reader: Reader, name: string | undefined, column?: string): ConstraintDefinition {
  if (reader.accept('check')) {
    reader.accept('not for replication');
    return { kind: 'check', name, expression: reader.bracketed(() => reader.condition()), enforced: true };
  }
  const own = (): IndexDefinition['parts'] =>
    column === undefined || reader.at('(') ? indexParts(reader) : [{ column }];
  if (reader.accept('foreign key') || reader.at('references'))
    return references(
      reader,
      name,
      own().map((part) => part.column as string),
    );
  const kind = reader.expect('primary key', 'unique', 'index');
  const indexName = kind === 'index' ? reader.name() : name;
  const isUniqueIndex = kind === 'index' && reader.accept('unique');
  reader.acceptOne('clustered', 'nonclustered');
  const parts = own();
  storageOptions(reader);
  if (kind === 'primary key') return { kind: 'index', type: 'primary', parts };
  return {
    kind: 'index',
    type: kind === 'unique' || isUniqueIndex ? 'unique' : 'plain',
    name: indexName,
    parts,
    comment: isUniqueIndex ? INDEX_COMMENT : undefined,
  };
}

function identity(reader: Reader): WrittenColumn['identity'] {
  const [seed = 1, step = 1] = reader.at('(') ? reader.bracketedList(() => reader.integer()) : [];

  reader.accept('not for replication');
  return checkedIdentity(seed, step);
}

export function columnDefinition(reader: Reader, constraints: ConstraintDefinition[]): WrittenColumn {
  const name = reader.name();
  let column: WrittenColumn = reader.accept('as')
    ? { name, computed: reader.value() }
    : { name, type: scalarType(reader) };
  for (;;) {
    const { type } = column;
    const constraintName = reader.accept('constraint') ? reader.name() : undefined;
    const nullability = reader.acceptOne('not null', 'null');
    if (nullability) column = { ...column, nullable: nullability === 'null' };
    else if (reader.accept('default')) {
      column = {
        ...column,
        fallback: reader.value(),
        fallbackName: constraintName,
        fillsRows: reader.accept('with values'),
      };
    } else if (type && reader.accept('collate'))
      column = { ...column, type: dataType(type.name, type.size, type.scale, collation(reader)) };
    // AUTO_INCREMENT is for integers only.
    else if (type && reader.accept('identity'))
      column = {
        ...column,
        identity: identity(reader),
        type: type.name === 'decimal' && type.scale === 0 ? dataType('bigint') : type,
      };
    else if (reader.at('references') || CONSTRAINT_WORDS.includes(reader.token.key))
      constraints.push(constraint(reader, constraintName, name));
    else if (['generated', 'masked', 'encrypted', 'filestream'].includes(reader.token.key))
      throw notSupported(`A ${reader.token.text.toUpperCase()} column`);
    else if (!reader.acceptOne('rowguidcol', 'sparse', 'persisted')) return column;
  }
}

/** Columns and constraints, without the brackets around them. */
export function tableElements(reader: Reader): TableDefinition {
  const columns: WrittenColumn[] = [];
  const constraints: ConstraintDefinition[] = [];
  do {
    if (columns.length > 0 && reader.at(')')) break;
    if (CONSTRAINT_WORDS.includes(reader.token.key))
      constraints.push(constraint(reader, reader.accept('constraint') ? reader.name() : undefined));
    else columns.push(columnDefinition(reader, constraints));
  } while (reader.accept(','));
  return { columns, constraints };
}

export const tableDefinition = (reader: Reader): TableDefinition => reader.bracketed(() => tableElements(reader));
