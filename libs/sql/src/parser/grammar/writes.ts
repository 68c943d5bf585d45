import { SqlError } from '../../errors.ts';
import type {
  Assignment,
  Delete,
  Expression,
  Insert,
  LoadData,
  ObjectName,
  TextFormat,
  Update,
  With,
} from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { acceptLimit, acceptOrderBy, acceptWhere, atQuery, columnReference, variableTarget } from './clauses.ts';
import { valueOrDefault, valueRow } from './expressions.ts';
import { namedTable, tableList } from './tables.ts';
import { acceptCharsetKeyword } from './types.ts';

function assignments(parser: Parser): Assignment[] {
  return parser.list(() => {
    const column = columnReference(parser);
    parser.expectAny('=', ':=');
    return { column, value: valueOrDefault(parser) };
  });
}

export function insert(parser: Parser, replace: boolean): Insert {
  parser.acceptAny('low_priority', 'delayed', 'high_priority');
  const ignore = !replace && parser.accept('ignore');
  parser.accept('into');
  const table = parser.objectName();
  parser.refuse('partition', 'partitions');
  let columns = acceptColumnList(parser);
  let source: Insert['source'];
  if (!columns && parser.accept('set')) {
    const pairs = assignments(parser);
    columns = pairs.map(({ column }) => column.name);
    source = { kind: 'rows', rows: [pairs.map(({ value }) => value)] };
  } else if (parser.acceptAny('values', 'value')) source = { kind: 'rows', rows: valueRows(parser) };
  else if (atQuery(parser) || parser.at('(')) source = { kind: 'query', query: parser.query() };
  else throw parser.expected('VALUES, SET or SELECT');
  const rowAlias =
    source.kind === 'rows' && parser.accept('as')
      ? { name: parser.name('an alias'), columns: parser.at('(') ? parser.nameList() : undefined }
      : undefined;
  const onDuplicate =
    !replace && parser.acceptAll('on', 'duplicate', 'key', 'update') ? assignments(parser) : undefined;
  parser.refuse('returning', 'RETURNING');
  return { kind: 'insert', replace, ignore, table, columns, source, rowAlias, onDuplicate };
}

function acceptColumnList(parser: Parser): string[] | undefined {
  if (!parser.at('(') || ['select', 'with', 'table', 'values', '('].includes(parser.peek().key)) return undefined;
  if (parser.acceptAll('(', ')')) return undefined;
  return parser.bracketed(() => parser.list(() => columnReference(parser).name));
}

function valueRows(parser: Parser): Expression[][] {
  return parser.list(() => {
    parser.accept('row');
    return valueRow(parser);
  });
}

function rowChoice(parser: Parser, verb: string, single: boolean): Pick<Update, 'where' | 'orderBy' | 'limit'> {
  const where = acceptWhere(parser);
  const orderBy = acceptOrderBy(parser);
  const { token } = parser;
  const limit = acceptLimit(parser);
  if (limit?.offset) throw parser.syntaxError(`the LIMIT of ${verb} takes no offset`, token);
  if (!single && (orderBy || limit)) {
    throw new SqlError(
      1221,
      `Incorrect usage of ${verb} and ${orderBy ? 'ORDER BY' : 'LIMIT'}: it needs a single table`,
    );
  }
  parser.refuse('returning', 'RETURNING');
  return { where, orderBy, limit };
}

export function update(parser: Parser, common?: With): Update {
  parser.accept('low_priority');
  const ignore = parser.accept('ignore');
  const from = tableList(parser);
  parser.expect('set');
  return {
    kind: 'update',
    with: common,
    ignore,
    from,
    assignments: assignments(parser),
    ...rowChoice(parser, 'UPDATE', from.kind !== 'join'),
  };
}

function deleteTarget(parser: Parser): ObjectName {
  const first = parser.name('a table name');
  if (parser.acceptAll('.', '*') || !parser.accept('.')) return { name: first };
  const name = parser.nameAfterDot();
  parser.acceptAll('.', '*');
  return { database: first, name };
}

export function deleteRows(parser: Parser, common?: With): Delete {
  parser.accept('low_priority');
  parser.accept('quick');
  const head = { kind: 'delete', with: common, ignore: parser.accept('ignore') } as const;
  const fromFirst = parser.accept('from');
  const targets = parser.list(() => deleteTarget(parser));
  if (fromFirst && targets.length === 1 && !parser.at('using')) {
    return { ...head, from: namedTable(parser, targets[0]), ...rowChoice(parser, 'DELETE', true) };
  }
  parser.expect(fromFirst ? 'using' : 'from');
  return { ...head, targets, from: tableList(parser), ...rowChoice(parser, 'DELETE', false) };
}

export function loadData(parser: Parser): LoadData {
  parser.refuse('xml', 'LOAD XML');
  parser.refuse('index', 'LOAD INDEX');
  parser.expect('data');
  parser.acceptAny('low_priority', 'concurrent');
  const local = parser.accept('local');
  parser.expect('infile');
  const file = parser.string();
  const duplicates = parser.acceptAny('replace', 'ignore');
  parser.expectAll('into', 'table');
  const table = parser.objectName();
  parser.refuse('partition', 'partitions');
  const charset = acceptCharsetKeyword(parser) ? parser.label('a character set') : undefined;
  const format = textFormat(parser);
  let ignoreLines = 0;
  if (parser.accept('ignore')) {
    ignoreLines = parser.integer();
    parser.expectAny('lines', 'rows');
  }
  const listed = !parser.acceptAll('(', ')') && parser.at('(');
  const targets = listed ? parser.bracketed(() => parser.list(() => variableTarget(parser))) : undefined;
  return {
    kind: 'loadData',
    local,
    file,
    duplicates,
    table,
    charset,
    format,
    ignoreLines,
    targets,
    assignments: parser.accept('set') ? assignments(parser) : [],
  };
}

function textFormat(parser: Parser): TextFormat {
  const format = { fieldTerminator: '\t', enclosure: '', escape: '\\', linePrefix: '', lineTerminator: '\n' };
  const read = (fields: Readonly<Record<string, keyof TextFormat>>): void => {
    do {
      parser.accept('optionally');
      const field = fields[parser.expectAny(...Object.keys(fields))];
      parser.expect('by');
      format[field] =
        parser.token.type === 'hex' ? Buffer.from(parser.advance().value, 'hex').toString() : parser.string();
    } while (parser.atAny('optionally', ...Object.keys(fields)));
  };
  if (parser.acceptAny('fields', 'columns'))
    read({ terminated: 'fieldTerminator', enclosed: 'enclosure', escaped: 'escape' });
  if (parser.accept('lines')) read({ starting: 'linePrefix', terminated: 'lineTerminator' });
  if (format.enclosure.length > 1 || format.escape.length > 1) {
    throw new SqlError(1083, 'ENCLOSED BY and ESCAPED BY each take one character');
  }
  return format;
}
