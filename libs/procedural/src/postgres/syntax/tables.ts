// CREATE TABLE, ALTER TABLE, CREATE INDEX, and the options of sequences.
import type { ReferenceAction } from '@rowhouse/sql';
import { refuse } from '../errors.ts';
import type {
  ColumnSyntax,
  ConstraintSyntax,
  CreateIndex,
  CreateTable,
  Definition,
  SequenceOptions,
  TableChange,
  Written,
} from './ast.ts';
import { collation } from './expressions.ts';
import type { Parser } from './parser.ts';
import { typeName } from './type-names.ts';

export function written(parser: Parser): Written {
  const { node, text } = parser.unit(() => parser.expression());
  return { expression: node, text };
}

export function sequenceOptions(parser: Parser): SequenceOptions {
  const options: { -readonly [Key in keyof SequenceOptions]: SequenceOptions[Key] } = {};
  const numberAfter = (noise: string): bigint => {
    parser.accept(noise);
    return parser.integer();
  };
  for (;;) {
    if (parser.accept('as')) options.type = typeName(parser);
    else if (parser.accept('increment')) options.increment = numberAfter('by');
    else if (parser.accept('start')) options.start = numberAfter('with');
    else if (parser.accept('restart'))
      options.restart = parser.at('with') || parser.token.type === 'number' ? numberAfter('with') : 'start';
    else if (parser.accept('minvalue')) options.minimum = parser.integer();
    else if (parser.accept('maxvalue')) options.maximum = parser.integer();
    else if (parser.accept('cycle')) options.cycles = true;
    else if (parser.accept('no', 'cycle')) options.cycles = false;
    else if (parser.accept('no')) parser.expectAny('minvalue', 'maxvalue');
    else if (parser.accept('cache')) parser.integer();
    else if (parser.accept('owned', 'by') || parser.accept('sequence', 'name')) parser.dottedName();
    else return options;
  }
}

function referenceAction(parser: Parser): ReferenceAction | undefined {
  if (parser.accept('no', 'action')) return undefined;
  return parser.accept('set') ? `set ${parser.expectAny('null', 'default')}` : parser.expectAny('cascade', 'restrict');
}

function references(parser: Parser, columns: readonly string[]): ConstraintSyntax {
  const parent = parser.objectName();
  const parentColumns = parser.at('(') ? parser.names() : undefined;
  if (parser.accept('match') && !parser.accept('simple')) refuse('MATCH FULL');
  const actions: Partial<Record<'delete' | 'update', ReferenceAction>> = {};
  while (parser.accept('on')) actions[parser.expectAny('delete', 'update')] = referenceAction(parser);
  return { is: 'foreign', columns, parent, parentColumns, onDelete: actions.delete, onUpdate: actions.update };
}

/** `column` is the one in whose definition it stands. */
function constraint(parser: Parser, column?: string): ConstraintSyntax | undefined {
  const columns = (): string[] => (column === undefined ? parser.names() : [column]);
  let found: ConstraintSyntax;
  if (parser.at('unique', 'nulls')) refuse('UNIQUE NULLS NOT DISTINCT');
  if (parser.accept('primary', 'key')) found = { is: 'key', primary: true, columns: columns() };
  else if (parser.accept('unique')) found = { is: 'key', primary: false, columns: columns() };
  else if (parser.accept('check')) found = { is: 'check', condition: parser.bracketed(() => written(parser)) };
  else if (column === undefined ? parser.accept('foreign', 'key') : parser.at('references')) {
    const own = columns();
    parser.expect('references');
    found = references(parser, own);
  } else
    return parser.at('exclude', 'using') || parser.at('exclude', '(') ? refuse('exclusion constraints') : undefined;
  if (parser.at('deferrable', 'initially', 'deferred') || parser.at('initially', 'deferred'))
    refuse('deferred constraints');
  if (!parser.accept('not', 'deferrable')) parser.accept('deferrable');
  parser.accept('initially', 'immediate');
  if (parser.at('not', 'valid')) refuse('NOT VALID');
  return found;
}

function tableConstraint(parser: Parser): ConstraintSyntax | undefined {
  const name = parser.accept('constraint') ? parser.name() : undefined;
  const found = constraint(parser);
  return found ? { ...found, name } : name === undefined ? undefined : parser.unexpected();
}

function generation(parser: Parser): Pick<ColumnSyntax, 'identity' | 'generated'> {
  const always = parser.accept('always');
  if (!always) parser.expect('by', 'default');
  parser.expect('as');
  if (parser.accept('identity'))
    return { identity: { always, options: parser.at('(') ? parser.bracketed(() => sequenceOptions(parser)) : {} } };
  const generated = parser.bracketed(() => written(parser));
  parser.expect('stored');
  return { generated };
}

/** From the column's type on. Its keys and checks are added to `constraints`. */
export function columnDefinition(parser: Parser, name: string, constraints: ConstraintSyntax[]): ColumnSyntax {
  let column: ColumnSyntax = { name, type: typeName(parser) };
  for (;;) {
    const label = parser.accept('constraint') ? parser.name() : undefined;
    if (parser.accept('not', 'null')) column = { ...column, notNull: true };
    else if (parser.accept('default')) column = { ...column, default: written(parser) };
    else if (parser.accept('generated')) column = { ...column, ...generation(parser) };
    else if (parser.accept('collate')) collation(parser);
    else if (!parser.accept('null')) {
      const found = constraint(parser, name);
      if (!found) return column;
      constraints.push({ ...found, name: label });
    }
  }
}

/** These only tune PostgreSQL's own storage. */
function skipStorageOptions(parser: Parser): void {
  if (!parser.accept('with', '(')) return;
  while (!parser.accept(')')) if (parser.take().type === 'end') parser.unexpected();
}

export function createTable(parser: Parser, temporary: boolean): CreateTable {
  const ifNotExists = parser.accept('if', 'not', 'exists');
  const table = parser.objectName();
  const columns: ColumnSyntax[] = [];
  const constraints: ConstraintSyntax[] = [];
  let like: CreateTable['like'];
  const names =
    parser.at('(') && parser.atName(1) && [',', ')'].includes(parser.peek(2).key) ? parser.names() : undefined;
  const element = (): void => {
    if (parser.accept('like')) {
      like = parser.objectName();
      while (parser.acceptAny('including', 'excluding')) parser.label();
      return;
    }
    const found = tableConstraint(parser);
    if (found) constraints.push(found);
    else columns.push(columnDefinition(parser, parser.name(), constraints));
  };
  if (parser.at('(')) parser.bracketedList(element);
  if (parser.atAny('inherits', 'partition')) refuse('inheritance and partitions');
  skipStorageOptions(parser);
  const dropsOnCommit = temporary && parser.accept('on', 'commit', 'drop');
  if (parser.at('on', 'commit', 'delete')) refuse('ON COMMIT DELETE ROWS');
  parser.accept('on', 'commit', 'preserve', 'rows');
  const query = parser.accept('as') ? parser.query() : undefined;
  const from = query && {
    query,
    names,
    withData: parser.accept('with', 'data') || !parser.accept('with', 'no', 'data'),
  };
  return { kind: 'createTable', table, temporary, ifNotExists, columns, constraints, like, from, dropsOnCommit };
}

function columnChange(parser: Parser, name: string): TableChange {
  if (parser.accept('set', 'default')) return { is: 'setDefault', name, value: written(parser) };
  if (parser.accept('drop', 'default')) return { is: 'setDefault', name };
  if (parser.accept('set', 'not', 'null')) return { is: 'setNullable', name, nullable: false };
  if (parser.accept('drop', 'not', 'null')) return { is: 'setNullable', name, nullable: true };
  if (parser.accept('add', 'generated'))
    return { is: 'setIdentity', name, identity: generation(parser).identity ?? parser.unexpected() };
  parser.accept('set', 'data');
  parser.expect('type');
  return {
    is: 'setType',
    name,
    type: typeName(parser),
    using: parser.accept('using') ? parser.expression() : undefined,
  };
}

function tableChanges(parser: Parser): TableChange[] {
  if (parser.accept('owner', 'to')) {
    parser.label();
    return [];
  }
  if (parser.atAny('enable', 'disable', 'validate', 'set', 'attach', 'inherit'))
    refuse(`ALTER TABLE ... ${parser.token.key.toUpperCase()}`);
  const verb = parser.expectAny('add', 'drop', 'alter', 'rename');
  if (verb === 'rename' && parser.accept('to')) return [{ is: 'rename', newName: parser.name() }];
  const added = verb === 'add' ? tableConstraint(parser) : undefined;
  if (added) return [{ is: 'addConstraint', constraint: added }];
  const ofConstraint = parser.acceptAny('column', 'constraint') === 'constraint';
  if (ofConstraint && verb !== 'drop') refuse(`ALTER TABLE ... ${verb.toUpperCase()} CONSTRAINT`);
  const tolerant = parser.accept('if', 'exists') || parser.accept('if', 'not', 'exists');
  const name = parser.name();
  if (verb === 'alter') return [columnChange(parser, name)];
  if (verb === 'rename') {
    parser.expect('to');
    return [{ is: 'renameColumn', name, newName: parser.name() }];
  }
  if (verb === 'drop') {
    parser.acceptAny('cascade', 'restrict');
    return [{ is: ofConstraint ? 'dropConstraint' : 'dropColumn', name, ifExists: tolerant }];
  }
  const constraints: ConstraintSyntax[] = [];
  return [{ is: 'addColumn', column: columnDefinition(parser, name, constraints), constraints, ifNotExists: tolerant }];
}

export function alterTable(parser: Parser): Definition {
  const ifExists = parser.accept('if', 'exists');
  parser.accept('only');
  return {
    kind: 'alterTable',
    table: parser.objectName(),
    ifExists,
    changes: parser.list(() => tableChanges(parser)).flat(),
  };
}

/** An index is read in either direction, and covers the primary key, so order and INCLUDE change nothing. */
export function createIndex(parser: Parser, unique: boolean): CreateIndex {
  parser.accept('concurrently');
  const ifNotExists = parser.accept('if', 'not', 'exists');
  const name = parser.at('on') ? undefined : parser.name();
  parser.expect('on');
  parser.accept('only');
  const table = parser.objectName();
  const method = parser.accept('using') ? parser.name() : 'btree';
  if (method !== 'btree' && method !== 'hash')
    refuse(`${method} indexes`, 'Queries give the same results without one.');
  const parts = parser.bracketedList(() => {
    const part = parser.expression();
    if (parser.token.key.endsWith('_ops')) parser.take();
    parser.acceptAny('asc', 'desc');
    if (parser.accept('nulls')) parser.expectAny('first', 'last');
    return part;
  });
  if (parts.length === 0) parser.unexpected();
  if (parser.accept('include')) parser.names();
  skipStorageOptions(parser);
  return {
    kind: 'createIndex',
    name,
    table,
    unique,
    ifNotExists,
    parts,
    where: parser.accept('where') ? parser.expression() : undefined,
  };
}
