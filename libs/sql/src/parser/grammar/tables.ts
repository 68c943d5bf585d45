import { SqlError } from '../../errors.ts';
import type { IndexHint, Join, JsonTableColumn, NamedTable, ObjectName, Query, TableExpression } from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { acceptAsOf, atQuery, atQueryTail, jsonFallbacks } from './clauses.ts';
import { dataType } from './types.ts';

/** A bracketed query that has no alias yet: an outer bracket may still give it one. */
interface Unnamed {
  readonly kind: 'unnamed';
  readonly query: Query;
}

function named(table: TableExpression | Unnamed): TableExpression {
  if (table.kind === 'unnamed') throw new SqlError(1248, 'Every derived table must have its own alias');
  return table;
}

export function tableList(parser: Parser, first = named(tableFactor(parser))): TableExpression {
  let left = joins(parser, first);
  while (parser.accept(',')) {
    left = { kind: 'join', type: 'inner', left, right: joins(parser, named(tableFactor(parser))) };
    parser.link();
  }
  return left;
}

type JoinOperator = Pick<Join, 'type' | 'natural' | 'straight'>;

function atFullJoin(parser: Parser): boolean {
  return parser.at('full') && ['join', 'outer'].includes(parser.peek().key);
}

function acceptJoinOperator(parser: Parser): JoinOperator | undefined {
  if (parser.accept('straight_join')) return { type: 'inner', straight: true };
  if (!parser.atAny('join', 'inner', 'cross', 'left', 'right', 'natural') && !atFullJoin(parser)) return undefined;
  const natural = parser.accept('natural') || undefined;
  const side = parser.acceptAny('left', 'right', 'full');
  if (side) parser.accept('outer');
  else parser.acceptAny('inner', 'cross');
  parser.expect('join');
  return { type: side ?? 'inner', natural };
}

/** Conditions pair with joins as brackets do: `a JOIN b JOIN c ON p ON q` joins b with c first. */
function joins(parser: Parser, first: TableExpression): TableExpression {
  let left = first;
  for (let operator = acceptJoinOperator(parser); operator; operator = acceptJoinOperator(parser)) {
    let right = named(tableFactor(parser));
    if (operator.type !== 'inner' && !operator.natural) {
      const outer = parser.descend();
      right = joins(parser, right);
      parser.ascend(outer);
      if (!atCondition(parser)) throw parser.expected('ON or USING');
    }
    left = { kind: 'join', ...operator, left, right, ...(operator.natural ? {} : joinCondition(parser)) };
    while (atCondition(parser)) {
      const regrouped = regroup(parser, left, first);
      if (!regrouped) return left;
      left = regrouped;
    }
    parser.link();
  }
  return left;
}

/** Gives a late condition to the nearest join without one, whose right side then takes in the joins after it. */
function regroup(parser: Parser, chain: TableExpression, first: TableExpression): Join | undefined {
  if (chain === first || chain.kind !== 'join') return undefined;
  const later: Join[] = [];
  let open: TableExpression = chain;
  while (open !== first && open.kind === 'join' && (open.on || open.using || open.natural)) {
    later.unshift(open);
    open = open.left;
  }
  if (open === first || open.kind !== 'join') return undefined;
  const right = later.reduce<TableExpression>((left, join) => ({ ...join, left }), open.right);
  return { ...open, right, ...joinCondition(parser) };
}

function atCondition(parser: Parser): boolean {
  if (parser.at('on')) return parser.peek().key !== 'duplicate' || parser.peek(2).key !== 'key';
  return parser.at('using');
}

function joinCondition(parser: Parser): Pick<Join, 'on' | 'using'> {
  if (!atCondition(parser)) return {};
  return parser.advance().key === 'on' ? { on: parser.expression() } : { using: parser.nameList() };
}

export function acceptTableAlias(parser: Parser): string | undefined {
  if (parser.accept('as')) return parser.nameOrString('an alias');
  return parser.atName() && !atFullJoin(parser) ? parser.name() : undefined;
}

function tableFactor(parser: Parser): TableExpression | Unnamed {
  if (parser.accept('lateral'))
    return derived(
      parser,
      parser.bracketed(() => parser.query()),
      true,
    );
  if (parser.accept('(')) return bracketedTables(parser);
  if (parser.acceptAll('{', 'oj')) {
    const outer = parser.descend();
    const inner = tableList(parser);
    parser.ascend(outer);
    parser.expect('}');
    return inner;
  }
  const table = parser.objectName();
  if (table.database !== undefined || !parser.at('(')) return namedTable(parser, table);
  const name = table.name.toLowerCase();
  if (name === 'json_table') return jsonTable(parser);
  return { kind: 'tableFunction', name, args: parser.arguments(), alias: acceptTableAlias(parser) };
}

function bracketedTables(parser: Parser): TableExpression | Unnamed {
  const outer = parser.descend();
  let inner: TableExpression | Unnamed = atQuery(parser)
    ? { kind: 'unnamed', query: parser.query() }
    : tableFactor(parser);
  if (inner.kind !== 'unnamed') inner = tableList(parser, inner);
  else if (atQueryTail(parser)) inner = { kind: 'unnamed', query: parser.query(inner.query) };
  parser.ascend(outer);
  parser.expect(')');
  return inner.kind === 'unnamed' ? derived(parser, inner.query, false) : inner;
}

function derived(parser: Parser, query: Query, lateral: boolean): TableExpression | Unnamed {
  const alias = acceptTableAlias(parser);
  if (alias === undefined) return { kind: 'unnamed', query };
  return { kind: 'derived', query, alias, columns: parser.at('(') ? parser.nameList() : undefined, lateral };
}

export function namedTable(parser: Parser, { database, name }: ObjectName): NamedTable {
  parser.refuse('partition', 'partitions');
  const early = acceptAsOf(parser);
  const alias = acceptTableAlias(parser);
  const asOf = early ?? acceptAsOf(parser);
  let indexHints: IndexHint[] | undefined;
  while (parser.atAny('use', 'force', 'ignore') && ['index', 'key'].includes(parser.peek().key)) {
    indexHints ??= [];
    indexHints.push(indexHint(parser));
  }
  return { kind: 'table', database, name, alias, asOf, indexHints };
}

function indexHint(parser: Parser): IndexHint {
  const action = parser.expectAny('use', 'force', 'ignore');
  parser.advance();
  if (parser.accept('for') && parser.expectAny('join', 'order', 'group') !== 'join') parser.expect('by');
  const index = (): string => (parser.accept('primary') ? 'PRIMARY' : parser.name('an index name'));
  return { action, indexes: parser.bracketed(() => (parser.at(')') ? [] : parser.list(index))) };
}

function jsonTable(parser: Parser): TableExpression {
  parser.expect('(');
  const document = parser.expression();
  parser.expect(',');
  const path = parser.string();
  const columns = jsonColumns(parser);
  parser.expect(')');
  const alias = acceptTableAlias(parser);
  if (alias === undefined) throw new SqlError(3667, 'Every table function must have an alias');
  return { kind: 'jsonTable', document, path, columns, alias };
}

function jsonColumns(parser: Parser): JsonTableColumn[] {
  const outer = parser.descend();
  parser.expect('columns');
  const columns = parser.bracketed(() => parser.list(() => jsonColumn(parser)));
  parser.ascend(outer);
  return columns;
}

function jsonColumn(parser: Parser): JsonTableColumn {
  if (parser.acceptAll('nested', 'path') || (parser.peek().type === 'string' && parser.accept('nested'))) {
    return { kind: 'nested', path: parser.string(), columns: jsonColumns(parser) };
  }
  const name = parser.name('a column name');
  if (parser.acceptAll('for', 'ordinality')) return { kind: 'ordinality', name };
  const type = dataType(parser);
  const exists = parser.accept('exists');
  parser.expect('path');
  const path = parser.string();
  return exists ? { kind: 'exists', name, type, path } : { kind: 'value', name, type, path, ...jsonFallbacks(parser) };
}
