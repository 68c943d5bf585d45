import { SqlError, unsupported } from '../../errors.ts';
import type { Query, QueryStatement, Select, SelectItem, With } from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import {
  acceptAlias,
  acceptLimit,
  acceptOrderBy,
  acceptWhere,
  variableTarget,
  windowSpecification,
} from './clauses.ts';
import { valueRow } from './expressions.ts';
import { tableList } from './tables.ts';

const SELECT_OPTIONS = new Set([
  'all',
  'distinct',
  'distinctrow',
  'straight_join',
  'sql_calc_found_rows',
  'high_priority',
  'sql_small_result',
  'sql_big_result',
  'sql_buffer_result',
  'sql_no_cache',
  'sql_cache',
]);

/** `common` is a WITH clause that was read before the kind of statement was known. */
export function queryStatement(parser: Parser, common?: With): QueryStatement {
  parser.into = undefined;
  parser.lock = undefined;
  const query = wholeQuery(parser, undefined, common);
  return { kind: 'query', query, into: parser.into, lock: parser.lock };
}

/** A query inside another statement or query, where INTO has no meaning. */
export function innerQuery(parser: Parser, first?: Query): Query {
  const { into } = parser;
  const query = wholeQuery(parser, first);
  if (parser.into !== into) throw misplacedInto();
  return query;
}

function misplacedInto(): SqlError {
  return new SqlError(3954, 'Misplaced INTO clause: it belongs once, in the last SELECT of the outermost query');
}

export function acceptWith(parser: Parser): With | undefined {
  if (!parser.accept('with')) return undefined;
  const recursive = parser.accept('recursive');
  const tables = parser.list(() => {
    const name = parser.name('a name for the common table');
    const columns = parser.at('(') ? parser.nameList() : undefined;
    parser.expect('as');
    return { name, columns, query: parser.bracketed(() => parser.query()) };
  });
  return { recursive, tables };
}

function wholeQuery(parser: Parser, first?: Query, given?: With): Query {
  const outer = parser.descend();
  const common = given ?? (first ? undefined : acceptWith(parser));
  let query = intersections(parser, first ?? primary(parser));
  for (let operator = parser.acceptAny('union', 'except'); operator; operator = parser.acceptAny('union', 'except')) {
    const all = parser.acceptAny('all', 'distinct') === 'all';
    query = { kind: 'setOperation', operator, all, left: query, right: intersections(parser, primary(parser)) };
    parser.link();
  }
  const orderBy = acceptOrderBy(parser);
  const limit = acceptLimit(parser);
  acceptInto(parser);
  acceptLocks(parser);
  acceptInto(parser);
  parser.ascend(outer);
  if (!common && !orderBy && !limit) return query;
  if (query.with || query.orderBy || query.limit) query = { kind: 'nested', query };
  return { ...query, with: common, orderBy, limit };
}

function intersections(parser: Parser, first: Query): Query {
  let left = first;
  while (parser.accept('intersect')) {
    const all = parser.acceptAny('all', 'distinct') === 'all';
    left = { kind: 'setOperation', operator: 'intersect', all, left, right: primary(parser) };
    parser.link();
  }
  return left;
}

function primary(parser: Parser): Query {
  switch (parser.acceptAny('select', '(', 'values', 'table')) {
    case 'select':
      return select(parser);
    case '(': {
      const query = wholeQuery(parser);
      parser.expect(')');
      return query;
    }
    case 'values': {
      const rows = parser.list(() => {
        parser.expect('row');
        return valueRow(parser);
      });
      return { kind: 'values', rows };
    }
    case 'table':
      return {
        kind: 'select',
        distinct: false,
        items: [{ kind: 'star' }],
        from: { kind: 'table', ...parser.objectName() },
      };
    default:
      throw parser.expected('SELECT');
  }
}

function select(parser: Parser): Select {
  const options: string[] = [];
  while (SELECT_OPTIONS.has(parser.token.key)) options.push(parser.advance().key);
  const distinct = options.includes('distinct') || options.includes('distinctrow');
  if (distinct && options.includes('all')) throw new SqlError(1221, 'Incorrect usage of ALL and DISTINCT');
  const items = parser.list(() => selectItem(parser));
  acceptInto(parser);
  const from = parser.accept('from') && !parser.accept('dual') ? tableList(parser) : undefined;
  const where = acceptWhere(parser);
  const isRollupCall = parser.acceptAll('group', 'by', 'rollup', '(');
  const groupBy = isRollupCall ? parser.expressionList() : parser.accept('group') ? groupKeys(parser) : undefined;
  if (isRollupCall) parser.expect(')');
  const rollup = groupBy && (isRollupCall || parser.acceptAll('with', 'rollup'));
  if (groupBy && parser.acceptAll('with', 'cube')) throw unsupported('WITH CUBE');
  const having = parser.accept('having') ? parser.expression() : undefined;
  const windows = parser.accept('window') ? parser.list(() => namedWindow(parser)) : undefined;
  const calcFoundRows = options.includes('sql_calc_found_rows');
  const straightJoin = options.includes('straight_join');
  return {
    kind: 'select',
    distinct,
    items,
    from,
    where,
    groupBy,
    rollup,
    having,
    windows,
    calcFoundRows,
    straightJoin,
  };
}

function groupKeys(parser: Parser): Select['groupBy'] {
  parser.expect('by');
  return parser.expressionList();
}

function namedWindow(parser: Parser): NonNullable<Select['windows']>[number] {
  const name = parser.name('a window name');
  parser.expect('as');
  if (!parser.at('(')) throw parser.expected("'('");
  return { name, specification: windowSpecification(parser) };
}

function selectItem(parser: Parser): SelectItem {
  if (parser.accept('*')) return { kind: 'star' };
  if (
    parser.peek().key === '.' &&
    (parser.peek(2).key === '*' || (parser.peek(3).key === '.' && parser.peek(4).key === '*'))
  ) {
    const first = parser.name();
    parser.advance();
    if (parser.accept('*')) return { kind: 'star', table: first };
    const table = parser.nameAfterDot();
    parser.expectAll('.', '*');
    return { kind: 'star', database: first, table };
  }
  const { start } = parser.token;
  const expression = parser.expression();
  const text = parser.textFrom(start);
  return { kind: 'expression', expression, text, alias: acceptAlias(parser) };
}

function acceptInto(parser: Parser): void {
  if (!parser.accept('into')) return;
  if (parser.atAny('outfile', 'dumpfile')) throw unsupported(`SELECT INTO ${parser.token.key.toUpperCase()}`);
  if (parser.into) throw misplacedInto();
  parser.into = parser.list(() => variableTarget(parser));
}

function acceptLocks(parser: Parser): void {
  while (parser.at('for') || parser.at('lock')) {
    if (parser.acceptAll('for', 'update')) parser.lock = 'update';
    else if (parser.acceptAll('for', 'share') || parser.acceptAll('lock', 'in', 'share', 'mode'))
      parser.lock ??= 'share';
    else return;
    if (parser.accept('of')) parser.list(() => parser.objectName());
    // No row is ever locked, so there is none to skip or to wait for.
    if (!parser.accept('nowait')) parser.acceptAll('skip', 'locked');
  }
}
