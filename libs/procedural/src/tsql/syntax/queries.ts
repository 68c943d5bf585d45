import type { CommonTable, Expression, ObjectName, OrderTerm, Query, Select, SelectItem, With } from '@rowhouse/sql';
import { sameName } from '@rowhouse/sql/extension';
import type { Assignments } from '../binding/assignments.ts';
import { groupedBySets } from '../binding/grouping-sets.ts';
import { literal, variableNode } from '../binding/nodes.ts';
import { column, combined, having, item, published, rowCount, type Top, withTop } from '../binding/queries.ts';
import { notSupported, TsqlError } from '../errors.ts';
import type { ForJson } from '../json/for-json.ts';
import { BIG_INTEGER } from '../types/data-type.ts';
import { checkedIdentity } from '../writes/identity.ts';
import type { WrittenColumn } from '../writes/table-definition.ts';
import type { ForXml } from '../xml/for-xml.ts';
import { orderTerms, positional, windowSpecification } from './calls.ts';
import { assignedValue, atAssignment } from './expressions.ts';
import type { Reader } from './reader.ts';
import { atAlias, fromClause } from './sources.ts';
import { scalarType } from './types.ts';

/** What only a statement's own SELECT may have. */
export interface Outermost {
  readonly assignments: Assignments;
  into?: ObjectName;
  identity?: WrittenColumn & { readonly position: number };
}

const tops = new WeakMap<Query, Top>();
const MOST_GROUPING_SETS = 64;

function alias(reader: Reader): string | undefined {
  if (!reader.accept('as') && !atAlias(reader) && !reader.atString()) return undefined;
  return reader.atString() ? reader.string() : reader.name();
}

export function selectItem(reader: Reader): SelectItem {
  if (reader.accept('*')) return { kind: 'star' };
  let ahead = 0;
  while (reader.atName(ahead) && reader.peek(ahead + 1).key === '.') ahead += 2;
  if (ahead > 0 && reader.peek(ahead).key === '*') {
    const table = reader.dottedName().at(-1);
    reader.expect('. *');
    return { kind: 'star', table };
  }
  const before = (reader.atName() || reader.atString()) && reader.peek().key === '=' ? reader.next().text : undefined;
  if (before !== undefined) reader.next();
  const expression = reader.value();
  const name = before ?? alias(reader);
  return { kind: 'expression', expression, alias: name ?? (expression.kind === 'column' ? undefined : ''), text: '' };
}

/** `IDENTITY(int, 1, 1) AS id`, in SELECT INTO. */
function identityItem(reader: Reader, position: number): Outermost['identity'] {
  const before = reader.at('identity') ? undefined : reader.name();
  reader.expect('identity (', '= identity (');
  const type = scalarType(reader);
  const [seed = 1, step = 1] = reader.accept(',') ? reader.list(() => reader.integer()) : [];
  reader.expect(')');
  return { name: before ?? alias(reader) ?? '', type, identity: checkedIdentity(seed, step), position };
}

function selectItems(reader: Reader, outermost: Outermost | undefined): SelectItem[] {
  let position = 0;
  let assigned = 0;
  const items = reader.list((): SelectItem[] => {
    position++;
    if (outermost && (reader.at('identity') || (reader.peek(2).key === 'identity' && reader.peek().key === '='))) {
      outermost.identity = identityItem(reader, position - 1);
      return [];
    }
    if (!outermost || reader.token.kind !== 'variable' || !atAssignment(reader)) return [selectItem(reader)];
    const variable = reader.variable();
    assigned++;
    return [item(outermost.assignments.add(variable, assignedValue(reader, variableNode(variable))))];
  });
  if (assigned > 0 && assigned < position)
    throw new TsqlError(
      141,
      'A SELECT statement that assigns a value to a variable must not be combined with data-retrieval operations.',
    );
  return items.flat();
}

export function topClause(reader: Reader): Top | undefined {
  if (!reader.accept('top')) return undefined;
  const count = reader.at('( select')
    ? ({ kind: 'subquery', query: reader.bracketed(() => query(reader)) } as const)
    : reader.at('(')
      ? reader.bracketed(() => reader.value())
      : literal(reader.integer(), BIG_INTEGER);
  return { count, percent: reader.accept('percent'), withTies: reader.accept('with ties') };
}

/** Each set is a list of keys. */
function groupingSets(reader: Reader): Expression[][] {
  const keys = (): Expression[] =>
    reader.accept('( )') ? [] : reader.at('(') ? reader.bracketedList(() => reader.value()) : [reader.value()];
  const prefixes = (parts: Expression[][]): Expression[][] =>
    [...parts.keys(), parts.length].map((at) => parts.slice(0, parts.length - at).flat());
  const crossed = (factors: Expression[][][]): Expression[][] =>
    factors.reduce((sets, factor) => {
      if (sets.length * factor.length > MOST_GROUPING_SETS)
        throw notSupported(`Grouping by over ${MOST_GROUPING_SETS} sets`);
      return sets.flatMap((set) => factor.map((other) => [...set, ...other]));
    });
  const subsets = (parts: Expression[][]): Expression[][] => crossed(parts.map((part) => [part, []]));
  const element = (inSets: boolean): Expression[][] => {
    const form =
      reader.at('rollup (') || reader.at('cube (') || reader.at('grouping sets')
        ? reader.expect('rollup', 'cube', 'grouping sets')
        : undefined;
    if (form === 'grouping sets') return reader.bracketedList(() => element(true)).flat();
    if (form) return (form === 'rollup' ? prefixes : subsets)(reader.bracketedList(keys));
    return [inSets || reader.at('( )') ? keys() : [reader.value()]];
  };
  const sets = crossed(reader.list(() => element(false)));
  const suffix = reader.acceptOne('with rollup', 'with cube');
  return suffix ? (suffix === 'with rollup' ? prefixes : subsets)(sets[0].map((key) => [key])) : sets;
}

const setsOf = new WeakMap<Query, Expression[][]>();

function select(reader: Reader, outermost: Outermost | undefined): Query {
  if (reader.at('(')) return { kind: 'nested', query: reader.bracketed(() => query(reader)) };
  reader.expect('select');
  const distinct = reader.acceptOne('distinct', 'all') === 'distinct';
  const top = topClause(reader);
  const items = selectItems(reader, outermost);
  if (outermost && reader.accept('into')) outermost.into = reader.objectName();
  const from = reader.accept('from') ? fromClause(reader) : undefined;
  const where = reader.accept('where') ? reader.condition() : undefined;
  const sets = reader.accept('group by') ? groupingSets(reader) : undefined;
  const filter = reader.accept('having') ? having(reader.condition()) : undefined;
  const window = () => ({ name: reader.name(), specification: reader.expect('as') && windowSpecification(reader) });
  const windows = reader.peek(2).key === 'as' && reader.accept('window') ? reader.list(window) : undefined;
  const result: Select = { kind: 'select', distinct, items, from, where, groupBy: sets?.[0], having: filter, windows };
  if (top) tops.set(result, top);
  if (sets && sets.length > 1) setsOf.set(result, sets);
  return result;
}

/** TOP and grouping sets wait for the ORDER BY that may follow. */
function completed(body: Query, clauses: Pick<Select, 'orderBy' | 'limit'> = {}): Query {
  const [top, sets] = [tops.get(body), setsOf.get(body)];
  if (body.kind !== 'select') return { ...body, ...clauses };
  const ordered = sets ? groupedBySets({ ...body, ...clauses }, sets) : { ...body, ...clauses };
  if (top && clauses.limit)
    throw new TsqlError(10741, 'A TOP can not be used in the same query or sub-query as a OFFSET.');
  return top ? withTop(ordered, top) : ordered;
}

function setOperations(reader: Reader, outermost: Outermost | undefined): Query {
  const intersections = (first?: Outermost): Query => {
    let left = select(reader, first);
    while (reader.accept('intersect'))
      left = {
        kind: 'setOperation',
        operator: 'intersect',
        all: false,
        left: completed(left),
        right: completed(select(reader, undefined)),
      };
    return left;
  };
  let left = intersections(outermost);
  for (
    let word = reader.acceptOne('union all', 'union', 'except');
    word;
    word = reader.acceptOne('union all', 'union', 'except')
  )
    left = {
      kind: 'setOperation',
      operator: word === 'except' ? word : 'union',
      all: word === 'union all',
      left: completed(left),
      right: completed(intersections()),
    };
  return left;
}

function paging(reader: Reader): Select['limit'] {
  if (!reader.accept('offset')) return undefined;
  const offset = rowCount(reader.value());
  reader.expect('rows', 'row');
  if (reader.peek(2).key === 'from' || !reader.acceptOne('fetch next', 'fetch first'))
    return { offset, count: literal(Number.MAX_SAFE_INTEGER, BIG_INTEGER) };
  const count = rowCount(reader.value());
  reader.expect('rows only', 'row only');
  return { offset, count };
}

function publishing(reader: Reader): ForJson | ForXml | undefined {
  const format = reader.acceptOne('for json', 'for xml');
  if (!format) return undefined;
  const named = (): string | undefined => (reader.at('(') ? reader.bracketed(() => reader.string()) : undefined);
  const mode = format === 'for json' ? reader.expect('path', 'auto') : reader.expect('path', 'auto', 'raw', 'explicit');
  const element = format === 'for xml' ? named() : undefined;
  const words = new Set<string>();
  let root: string | undefined;
  while (reader.accept(',')) {
    if (reader.at('xmlschema') || reader.at('xmldata')) throw notSupported(`FOR XML with ${reader.token.text}`);
    const word =
      format === 'for json'
        ? reader.expect('root', 'include_null_values', 'without_array_wrapper')
        : reader.expect('root', 'type', 'elements xsinil', 'elements absent', 'elements', 'binary base64');
    if (word === 'root') root = named() ?? 'root';
    for (const part of word.split(' ')) words.add(part);
  }
  if (format === 'for json')
    return {
      format: 'json',
      mode: mode as 'path',
      root,
      includeNulls: words.has('include_null_values'),
      withoutWrapper: words.has('without_array_wrapper'),
    };
  return {
    format: 'xml',
    mode,
    element,
    root,
    elements: words.has('elements'),
    xsinil: words.has('xsinil'),
    typed: words.has('type'),
    namespaces: reader.facts.namespaces ?? {},
  };
}

/** After a set operation, `ORDER BY t.a` means the column that its first SELECT takes from `t.a`. */
function inResultOf(body: Query, term: OrderTerm): OrderTerm {
  const { expression } = term;
  if (body.kind !== 'setOperation' || expression.kind !== 'column' || expression.table === undefined) return term;
  let first: Query = body;
  while (first.kind === 'setOperation') first = first.left;
  const items = first.kind === 'select' ? first.items : [];
  const source = items.find(
    (entry) =>
      entry.kind === 'expression' &&
      entry.expression.kind === 'column' &&
      sameName(entry.expression.name, expression.name) &&
      sameName(entry.expression.table ?? '', expression.table ?? ''),
  );
  return { ...term, expression: column((source?.kind === 'expression' && source.alias) || expression.name) };
}

/** `finish` is given the query while its set operations are still the engine's. */
export function query(reader: Reader, outermost?: Outermost, finish = combined): Query {
  const body = setOperations(reader, outermost);
  const orderBy = reader.accept('order by')
    ? orderTerms(reader).map((term) => inResultOf(body, positional(term)))
    : undefined;
  const result = finish(completed(body, orderBy ? { orderBy, limit: paging(reader) } : {}));
  const options = publishing(reader);
  return options ? published(result, options) : result;
}

function commonTable(reader: Reader): CommonTable {
  const name = reader.name();
  const columns = reader.at('(') ? reader.bracketedList(() => reader.name()) : undefined;
  const { facts } = reader;
  facts.commonTables.set(name.toLowerCase(), false);
  reader.expect('as');
  const finish = (body: Query): Query => {
    if (!facts.commonTables.get(name.toLowerCase())) return combined(body);
    facts.isRecursive = true;
    return body;
  };
  return { name, columns, query: reader.bracketed(() => query(reader, undefined, finish)) };
}

export function withClause(reader: Reader): With | undefined {
  if (!reader.accept('with')) return undefined;
  if (reader.accept('xmlnamespaces')) {
    const declaration = (): [string, string] =>
      reader.accept('default')
        ? ['', reader.string()]
        : ([reader.string(), reader.expect('as') && reader.name()].reverse() as [string, string]);
    reader.facts.namespaces = Object.fromEntries(reader.bracketedList(declaration));
    if (!reader.accept(',')) return undefined;
  }
  const tables = reader.list(() => commonTable(reader));
  return { tables, recursive: reader.facts.isRecursive === true };
}

/** OPTION (...). Only MAXRECURSION changes a result. */
export function queryHints(reader: Reader): void {
  const words = reader.accept('option') ? reader.skipBrackets() : [];
  if (words.includes('maxrecursion')) reader.facts.maxRecursion = Number(words[words.indexOf('maxrecursion') + 1]) || 0;
}

/** With its WITH clause and hints, as a view or a cursor has it. */
export function wholeQuery(reader: Reader): Query {
  const common = withClause(reader);
  const result = { ...query(reader), with: common };
  queryHints(reader);
  return result;
}
