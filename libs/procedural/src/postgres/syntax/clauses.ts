// Clauses that queries and writes share.
import type { ColumnReference, CommonTable, Expression, Query, SelectItem, With } from '@rowhouse/sql';
import { fail } from '../errors.ts';
import { formOf, itemOf, own, ownBinderOf } from './ast.ts';
import type { Parser } from './parser.ts';

export const condition = (parser: Parser, clause: string): Expression =>
  own({ is: 'condition', clause }, parser.expression());

function nameOfQuery(query: Query): string | undefined {
  if (query.kind === 'setOperation') return nameOfQuery(query.left);
  if (query.kind === 'nested') return nameOfQuery(query.query);
  const [item] = query.kind === 'select' ? query.items : [];
  return item?.kind === 'expression' ? item.alias : undefined;
}

/** A name that the expression has of its own. Failing that, a cast is named for its type and CASE is `case`. */
function strongName(node: Expression): string | undefined {
  if (node.kind === 'column') return node.name;
  if (node.kind === 'call') return /^[\p{L}_]/u.test(node.name) ? node.name : undefined;
  if (node.kind === 'subquery') return nameOfQuery(node.query);
  if (node.kind === 'exists' || node.kind === 'row') return node.kind;
  if (node.kind === 'case') return node.otherwise && strongName(node.otherwise);
  const form = formOf(node);
  if (node.kind !== 'custom' || !form || form.is === 'quantified') return undefined;
  if (form.is === 'field' || form.is === 'wholeRow') return form.name;
  if (form.is === 'condition') return form.clause.toLowerCase();
  return form.is === 'array' || form.is === 'arrayQuery' ? 'array' : strongName(node.operands[0]);
}

export function columnName(node: Expression): string {
  const form = formOf(node);
  return strongName(node) ?? (form?.is === 'cast' ? form.type.name : node.kind === 'case' ? 'case' : '?column?');
}

export function selectItems(parser: Parser): SelectItem[] {
  return parser.list((): SelectItem => {
    if (parser.accept('*')) return { kind: 'star' };
    const expression = parser.expression();
    const form = formOf(expression);
    if (form?.is === 'wholeRow') return { kind: 'star', table: form.name };
    if (expression.kind === 'custom' && form?.is === 'field' && form.name === '*')
      return { kind: 'star', of: expression.operands[0] };
    return itemOf(
      expression,
      parser.accept('as') ? parser.label() : atBareAlias(parser) ? parser.name() : columnName(expression),
    );
  });
}

/** In a routine, LOOP ends the query of a FOR. */
export function atBareAlias(parser: Parser): boolean {
  return parser.atName() && !(parser.inProgram && parser.at('loop'));
}

export function variableReference(parser: Parser): ColumnReference {
  const [name, table, database] =
    parser.token.type === 'parameter' ? [`$${parser.take().value}`] : parser.dottedName().reverse();
  return { kind: 'column', name, table, database };
}

/** PL/pgSQL's INTO, which may stand in several places of a statement. */
export function acceptInto(parser: Parser): void {
  if (!parser.inProgram || !parser.accept('into')) return;
  if (parser.facts.into) fail('42601', 'INTO specified more than once');
  parser.facts.into = { strict: parser.accept('strict'), targets: parser.list(() => variableReference(parser)) };
}

export const atWrite = (parser: Parser): boolean => parser.atAny('insert', 'update', 'delete', 'merge');

export function withClause(parser: Parser): With | undefined {
  if (!parser.accept('with')) return undefined;
  const recursive = parser.accept('recursive');
  const tables: CommonTable[] = [];
  const writtenRows = (): Query => {
    const write = {
      ...parser.grammar.write(parser),
      with: tables.length > 0 ? { recursive, tables: [...tables] } : undefined,
    };
    parser.facts.writes.push(write);
    return { kind: 'custom', bind: (scope) => ownBinderOf(scope).bindWrittenRows(write) };
  };
  do {
    const name = parser.name();
    const columns = parser.at('(') ? parser.names() : undefined;
    parser.expect('as');
    if (!parser.accept('not', 'materialized')) parser.accept('materialized');
    tables.push({ name, columns, query: parser.bracketed(() => (atWrite(parser) ? writtenRows() : parser.query())) });
  } while (parser.accept(','));
  return { recursive, tables };
}
