import { unsupported } from '../../errors.ts';
import type {
  CharsetOptions,
  CheckDefinition,
  ColumnDefault,
  ColumnDefinition,
  ConstraintDefinition,
  ForeignKeyDefinition,
  IndexDefinition,
  IndexPart,
  ReferenceAction,
  TableOptions,
} from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { operand } from './operands.ts';
import { acceptCharsetKeyword, dataType } from './types.ts';

type Draft<Node> = { -readonly [Key in keyof Node]: Node[Key] };

/** They tune MySQL's own storage, and say nothing about a table's contents. */
const STORAGE_OPTIONS = new Set([
  'engine',
  'row_format',
  'avg_row_length',
  'checksum',
  'compression',
  'delay_key_write',
  'key_block_size',
  'max_rows',
  'min_rows',
  'pack_keys',
  'page_checksum',
  'stats_auto_recalc',
  'stats_persistent',
  'stats_sample_pages',
  'storage',
  'tablespace',
  'autoextend_size',
  'engine_attribute',
  'secondary_engine',
  'secondary_engine_attribute',
  'transactional',
]);

export function atConstraint(parser: Parser): boolean {
  return (
    parser.atAny('constraint', 'primary', 'unique', 'key', 'index', 'foreign', 'check', 'fulltext', 'spatial') ||
    (parser.at('vector') && ['index', 'key'].includes(parser.peek().key))
  );
}

export function refuseSpecialIndex(parser: Parser): void {
  if (parser.atAny('fulltext', 'spatial', 'vector')) throw unsupported(`${parser.token.key.toUpperCase()} indexes`);
}

export function constraint(parser: Parser): ConstraintDefinition {
  const isNamed = parser.accept('constraint');
  const onlyIfNew = isNamed && parser.ifNotExists();
  const symbol = isNamed && parser.atName() ? parser.name() : undefined;
  refuseSpecialIndex(parser);
  const word = parser.expectAny('primary', 'unique', 'key', 'index', 'foreign', 'check');
  if (word === 'check') return { ...check(parser, symbol), ifNotExists: onlyIfNew };
  if (word === 'primary' || word === 'foreign') parser.expect('key');
  if (word === 'unique') parser.acceptAny('key', 'index');
  const ifNotExists = parser.ifNotExists() || onlyIfNew;
  const name = parser.atName() ? parser.name() : undefined;
  if (word === 'foreign')
    return {
      kind: 'foreignKey',
      name: symbol,
      indexName: name,
      ifNotExists,
      columns: parser.nameList(),
      ...reference(parser),
    };
  const type = word === 'primary' || word === 'unique' ? word : 'plain';
  return { kind: 'index', type, name: name ?? symbol, ifNotExists, ...indexBody(parser) };
}

export function acceptIndexMethod(parser: Parser): boolean {
  if (!parser.accept('using')) return false;
  const method = parser.label('an index method');
  if (method !== 'btree' && method !== 'hash') throw unsupported(`indexes USING ${method.toUpperCase()}`);
  return true;
}

export function indexBody(parser: Parser): Pick<IndexDefinition, 'parts' | 'comment'> {
  acceptIndexMethod(parser);
  const parts = parser.bracketed(() => parser.list(() => indexPart(parser)));
  let comment: string | undefined;
  for (;;) {
    parser.refuse('invisible', 'invisible indexes');
    if (parser.accept('comment')) comment = parser.string();
    else if (parser.atAny('key_block_size', 'engine_attribute', 'secondary_engine_attribute')) skipOption(parser);
    else if (!acceptIndexMethod(parser) && !parser.accept('visible')) return { parts, comment };
  }
}

function indexPart(parser: Parser): IndexPart {
  const column = parser.at('(') ? parser.bracketed(() => parser.expression()) : parser.name('a column name');
  const prefixLength =
    typeof column === 'string' && parser.at('(') ? parser.bracketed(() => parser.integer()) : undefined;
  // An index is read in either direction, and Dolt's format has no place for one.
  parser.acceptAny('asc', 'desc');
  return { column, prefixLength };
}

function check(parser: Parser, name: string | undefined, column?: string): CheckDefinition {
  const expression = parser.bracketed(() => parser.expression());
  const enforced = !parser.acceptAll('not', 'enforced');
  if (enforced) parser.accept('enforced');
  return { kind: 'check', name, expression, enforced, column };
}

function reference(parser: Parser): Pick<ForeignKeyDefinition, 'parent' | 'parentColumns' | 'onUpdate' | 'onDelete'> {
  parser.expect('references');
  const parent = parser.objectName();
  const parentColumns = parser.at('(') ? parser.nameList() : [];
  if (parser.accept('match') && parser.expectAny('simple', 'full', 'partial') !== 'simple')
    throw unsupported('MATCH FULL and MATCH PARTIAL');
  const actions: { onUpdate?: ReferenceAction; onDelete?: ReferenceAction } = {};
  while (parser.accept('on')) {
    const event = parser.expectAny('update', 'delete') === 'update' ? 'onUpdate' : 'onDelete';
    const word = parser.expectAny('cascade', 'restrict', 'set', 'no');
    if (word === 'set') actions[event] = `set ${parser.expectAny('null', 'default')}`;
    else actions[event] = word === 'no' ? `no ${parser.expectAny('action')}` : word;
  }
  return { parent, parentColumns, ...actions };
}

export function columnDefault(parser: Parser): ColumnDefault {
  if (parser.at('(')) return { expression: operand(parser), bracketed: true };
  const { token } = parser;
  const expression = operand(parser);
  if (expression.kind === 'column') throw parser.syntaxError('expected a literal, or an expression in brackets', token);
  return { expression, bracketed: false };
}

/** Adds to `constraints` the keys and checks that are written inside the definition. */
export function columnDefinition(parser: Parser, constraints: ConstraintDefinition[]): ColumnDefinition {
  const name = parser.name('a column name');
  const addKey = (type: 'primary' | 'unique'): void => {
    constraints.push({ kind: 'index', type, parts: [{ column: name }] });
  };
  const serial = parser.accept('serial');
  const column: Draft<ColumnDefinition> = {
    name,
    type: serial ? { name: 'bigint', unsigned: true } : dataType(parser),
  };
  const makeSerial = (): void => {
    column.nullable = false;
    column.autoIncrement = true;
    addKey('unique');
  };
  if (serial) makeSerial();
  for (;;) {
    if (parser.acceptAll('primary', 'key') || parser.accept('key')) addKey('primary');
    else if (parser.acceptAll('unique', 'key') || parser.accept('unique')) addKey('unique');
    else if (parser.acceptAll('serial', 'default', 'value')) makeSerial();
    else if (parser.atAny('constraint', 'check')) {
      const symbol = parser.accept('constraint') && parser.atName() ? parser.name() : undefined;
      parser.expect('check');
      constraints.push(check(parser, symbol, name));
    } else if (parser.at('references')) constraints.push({ kind: 'foreignKey', columns: [name], ...reference(parser) });
    else if (!acceptAttribute(parser, column)) return column;
  }
}

function acceptAttribute(parser: Parser, column: Draft<ColumnDefinition>): boolean {
  if (parser.acceptAll('not', 'null')) column.nullable = false;
  else if (parser.accept('null')) column.nullable = true;
  else if (parser.accept('default')) column.default = columnDefault(parser);
  else if (parser.acceptAll('on', 'update')) column.onUpdate = operand(parser);
  else if (parser.accept('auto_increment')) column.autoIncrement = true;
  else if (parser.accept('comment')) column.comment = parser.string();
  else if (parser.accept('collate')) column.type = { ...column.type, collation: parser.label('a collation') };
  else if (parser.atAny('visible', 'invisible')) column.invisible = parser.advance().key === 'invisible';
  else if (parser.atAny('column_format', 'storage', 'engine_attribute', 'secondary_engine_attribute'))
    skipOption(parser);
  else if (parser.acceptAll('generated', 'always', 'as') || parser.accept('as')) {
    const expression = parser.bracketed(() => parser.expression());
    column.generated = {
      expression,
      stored: (parser.acceptAny('virtual', 'stored', 'persistent') ?? 'virtual') !== 'virtual',
    };
  } else return parser.acceptAll('not', 'secondary');
  return true;
}

/** `NAME [=] value` */
export function skipOption(parser: Parser): void {
  parser.advance();
  parser.accept('=');
  if (parser.token.type === 'integer') parser.advance();
  else parser.label('a value');
}

export function acceptCharsetOption(parser: Parser, options: Draft<CharsetOptions>): boolean {
  if (parser.at('default') && ['charset', 'character', 'char', 'collate', 'encryption'].includes(parser.peek().key))
    parser.advance();
  if (parser.accept('encryption')) {
    parser.accept('=');
    if (parser.string().toUpperCase() !== 'N') throw unsupported('ENCRYPTION');
    return true;
  }
  const field = acceptCharsetKeyword(parser) ? 'charset' : parser.accept('collate') ? 'collation' : undefined;
  if (!field) return false;
  parser.accept('=');
  const name = parser.label(field === 'charset' ? 'a character set' : 'a collation');
  options[field] = name === 'default' ? undefined : name;
  return true;
}

export function acceptTableOption(parser: Parser, options: Draft<TableOptions>): boolean {
  if (parser.atAny('data', 'index') && parser.peek().key === 'directory')
    throw unsupported('DATA DIRECTORY and INDEX DIRECTORY');
  if (parser.atAny('union', 'insert_method', 'connection')) throw unsupported('MERGE and FEDERATED tables');
  if (parser.acceptAll('with', 'system')) throw unsupported('system-versioned tables');
  if (parser.accept('comment')) {
    parser.accept('=');
    options.comment = parser.string();
  } else if (parser.accept('auto_increment')) {
    parser.accept('=');
    options.autoIncrement = BigInt(parser.digits());
  } else if (STORAGE_OPTIONS.has(parser.token.key)) skipOption(parser);
  else return acceptCharsetOption(parser, options);
  return true;
}
