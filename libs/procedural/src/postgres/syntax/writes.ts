import type { Expression, Query, SelectItem } from '@rowhouse/sql';
import { fail } from '../errors.ts';
import {
  type Assignment,
  type Change,
  type Insert,
  itemOf,
  type Merge,
  type MergeClause,
  type OnConflict,
  own,
  selectOf,
  type Write,
} from './ast.ts';
import { acceptInto, condition, selectItems } from './clauses.ts';
import { fromList, joined, targetTable } from './from.ts';
import type { Parser } from './parser.ts';

/** `(a, b) = (1, 2)`, or `(a, b) = (SELECT ...)`. */
function rowAssignments(parser: Parser): Assignment[] {
  const columns = parser.names();
  parser.expect('=');
  const source = parser.expression();
  const member = (query: Query, name: string): Expression => ({
    kind: 'subquery',
    query: selectOf([itemOf({ kind: 'column', table: 'assigned', name })], {
      kind: 'derived',
      query,
      alias: 'assigned',
      columns,
      lateral: false,
    }),
  });
  const values =
    source.kind === 'subquery'
      ? columns.map((name) => member(source.query, name))
      : source.kind === 'row'
        ? source.items
        : [source];
  if (values.length !== columns.length) fail('42601', 'number of columns does not match number of values');
  return columns.map((column, at) => ({ column, value: values[at] }));
}

export function subscripts(parser: Parser): Expression[] {
  const indexes: Expression[] = [];
  while (parser.accept('[')) {
    indexes.push(parser.expression());
    parser.expect(']');
  }
  return indexes;
}

function assignments(parser: Parser, table: string): Assignment[] {
  parser.expect('set');
  const assignment = (): Assignment[] => {
    if (parser.at('(')) return rowAssignments(parser);
    const column = parser.name();
    const indexes = subscripts(parser);
    parser.expect('=');
    const value = parser.expression();
    return [
      {
        column,
        value:
          indexes.length === 0
            ? value
            : own({ is: 'replaceElement' }, { kind: 'column', table, name: column }, value, ...indexes),
      },
    ];
  };
  return parser.list(assignment).flat();
}

function returning(parser: Parser): SelectItem[] | undefined {
  const items = parser.accept('returning') ? selectItems(parser) : undefined;
  acceptInto(parser);
  return items;
}

function onConflict(parser: Parser, table: string): OnConflict {
  const constraint = parser.accept('on', 'constraint') ? parser.name() : undefined;
  const columns = parser.at('(')
    ? parser.bracketed(() => parser.expressions()).map((part) => (part.kind === 'column' ? part.name : undefined))
    : undefined;
  // A partial index is kept as one on expressions, so its columns are unnamed.
  const partial = columns && parser.accept('where') && parser.expression();
  const target = { constraint, columns: partial ? columns.map(() => undefined) : columns };
  parser.expect('do');
  if (parser.expectAny('nothing', 'update') === 'nothing') return target;
  if (!columns && !constraint)
    fail('42601', 'ON CONFLICT DO UPDATE requires inference specification or constraint name', {
      hint: 'For example, ON CONFLICT (column_name).',
    });
  return {
    ...target,
    update: {
      assignments: assignments(parser, table),
      where: parser.accept('where') ? condition(parser, 'WHERE') : undefined,
    },
  };
}

function insert(parser: Parser): Insert {
  parser.expect('into');
  const table = {
    kind: 'table',
    ...parser.objectName(),
    alias: parser.accept('as') ? parser.name() : undefined,
  } as const;
  const columns = parser.at('(') && !parser.atQuery(1) ? parser.names() : undefined;
  const overriding = parser.accept('overriding', 'system', 'value');
  const source: Query = parser.accept('default', 'values') ? { kind: 'values', rows: [[]] } : parser.query();
  const conflict = parser.accept('on', 'conflict') ? onConflict(parser, table.alias ?? table.name) : undefined;
  return { kind: 'insert', table, columns, overriding, source, onConflict: conflict, returning: returning(parser) };
}

function change(parser: Parser, updates: boolean): Change {
  if (!updates) parser.expect('from');
  const table = targetTable(parser);
  const assigned = updates ? assignments(parser, table.alias ?? table.name) : undefined;
  const from = parser.accept(updates ? 'from' : 'using') ? fromList(parser) : undefined;
  const cursor = parser.accept('where', 'current', 'of') ? parser.name() : undefined;
  const where = !cursor && parser.accept('where') ? condition(parser, 'WHERE') : undefined;
  return { kind: 'change', table, assignments: assigned, from, where, cursor, returning: returning(parser) };
}

function mergeAction(parser: Parser, matched: boolean, table: string): MergeClause['action'] {
  if (parser.accept('do', 'nothing')) return { is: 'nothing' };
  if (matched)
    return parser.expectAny('update', 'delete') === 'delete'
      ? { is: 'delete' }
      : { is: 'update', assignments: assignments(parser, table) };
  parser.expect('insert');
  const columns = parser.at('(') ? parser.names() : undefined;
  if (parser.accept('default', 'values')) return { is: 'insert', values: [] };
  parser.expect('values');
  return { is: 'insert', columns, values: parser.bracketed(() => parser.expressions()) };
}

function merge(parser: Parser): Merge {
  parser.expect('into');
  const table = targetTable(parser);
  parser.expect('using');
  const source = joined(parser);
  parser.expect('on');
  const on = condition(parser, 'JOIN/ON');
  const clauses: MergeClause[] = [];
  do {
    parser.expect('when');
    const matched = !parser.accept('not');
    parser.expect('matched');
    const test = parser.accept('and') ? condition(parser, 'WHEN') : undefined;
    parser.expect('then');
    clauses.push({ matched, condition: test, action: mergeAction(parser, matched, table.alias ?? table.name) });
  } while (parser.at('when'));
  return { kind: 'merge', table, source, on, clauses };
}

export function write(parser: Parser): Write {
  const word = parser.expectAny('insert', 'update', 'delete', 'merge');
  parser.facts.readsTables = true;
  return word === 'insert' ? insert(parser) : word === 'merge' ? merge(parser) : change(parser, word === 'update');
}
