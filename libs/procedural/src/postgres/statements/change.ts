// UPDATE, DELETE and MERGE. Each reads the rows to change with one query, to its end, before it changes any.
import { type Expression, PAUSE, type SelectItem, type TableExpression, type Work } from '@rowhouse/sql';
import { type Field, MatchedTable, type RowColumn, readAhead, type Scope } from '@rowhouse/sql/binding';
import { compileExpression, sameName } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import type { Environment } from '../binding/environment.ts';
import { fail } from '../errors.ts';
import { type Change, itemOf, type Merge, type MergeClause, type OwnStar, selectOf } from '../syntax/ast.ts';
import { currentRow } from './cursors.ts';
import {
  assignedPositions,
  compileAdder,
  compileAssignments,
  compileValues,
  givenPositions,
  rowMaker,
} from './insert.ts';
import { planQuery } from './query.ts';
import type { CompiledWrite } from './returning.ts';
import { RowWriter, writableTable } from './row-writer.ts';

/** Selects the columns of every table but the target, and lists them in `columns`. */
function otherColumns(target: string, columns: RowColumn[]): OwnStar {
  const expand = ({ names }: Scope): Field[] =>
    names.tables
      .filter(({ alias }) => !sameName(alias, target))
      .flatMap(({ alias, fields }) => {
        columns.push(
          ...fields.map(({ name, value: { type } }) => ({ table: alias, schema: { name, type, nullable: true } })),
        );
        return fields;
      });
  return { kind: 'star', expand };
}

function changeAtCursor({ cursor = '', assignments }: Change, writer: RowWriter, env: Environment): CompiledWrite {
  const assign = assignments && compileAssignments(writer, assignments, writer.columns);
  const cursorName = env.variables?.cursorName(cursor) ?? (() => cursor);
  function* run(): Work<number> {
    const { row, replace } = currentRow(cursorName(), writer.table.name, env.session);
    writer.editor.open(new Map([[writer.table.name, writer.editor]]));
    const before = writer.editor.current(row);
    if (!before) return 0;
    if (!assign) return Number(yield* writer.delete(before));
    const after = yield* env.context.resumer.run(assign, before);
    if (!(yield* writer.update(before, after))) return 0;
    replace(after);
    return 1;
  }
  return { writer, run };
}

export function compileChange(change: Change, env: Environment): CompiledWrite {
  const { context } = env;
  const { assignments, from: others, where } = change;
  const privileges = [assignments ? 'UPDATE' : 'DELETE'];
  const table = writableTable(change.table, privileges, env);
  const items: SelectItem[] = [];
  const matched = new MatchedTable(table, { privileges }, items, others !== undefined, context);
  const writer = new RowWriter(table, privileges, env, matched.editor);
  if (!assignments) writer.expect('delete');
  if (change.cursor !== undefined) return changeAtCursor(change, writer, env);

  const positions = assignments ? assignedPositions(writer, assignments) : [];
  const values = (assignments ?? []).map(({ value }, at) => {
    if (value.kind === 'default') return writer.defaultOf(positions[at]);
    writer.checkAssignable(positions[at]);
    const place = items.push(itemOf(writer.converted(positions[at], value))) - 1;
    const store = writer.storer(positions[at], writer.typeAt(positions[at]));
    return (row: Row) => store(row[place]);
  });
  const joined = others && change.returning && { columns: [], values: [] as Row };
  const firstJoined = items.length;
  if (joined) items.push(otherColumns(matched.alias, joined.columns));
  const from: TableExpression = others ? { kind: 'join', type: 'inner', left: table, right: others } : table;
  const query = planQuery({ ...selectOf(items, from), with: change.with, where }, env);
  const compute = (row: Row): Row => values.map((value) => value(row));

  function* run(): Work<number> {
    yield* MatchedTable.openAll([matched]);
    writer.open();
    let count = 0;
    for (const batch of MatchedTable.rowsFor([matched], query, context)) {
      for (const row of batch) {
        if (joined) joined.values = row.slice(firstJoined);
        for (const before of matched.rowsOf(row)) {
          if (!assignments) {
            count += Number(yield* writer.delete(before));
            continue;
          }
          const after = before.slice();
          for (const [at, value] of (yield* context.resumer.run(compute, row)).entries()) after[positions[at]] = value;
          count += Number(yield* writer.update(before, after));
        }
      }
      yield PAUSE;
    }
    return count;
  }
  return { writer, joined, run };
}

const PRIVILEGES = { insert: ['INSERT'], update: ['UPDATE'], delete: ['DELETE'], nothing: [] } as const;
const IS_MATCHED = 'row is matched';

/** Takes the target's row followed by the source's, and gives whether it wrote. */
function compileAction(
  { action }: MergeClause,
  writer: RowWriter,
  row: readonly RowColumn[],
  env: Environment,
): ((values: Row) => Work<boolean>) | undefined {
  const { resumer } = env.context;
  const width = writer.columns.length;
  if (action.is === 'insert') {
    const given = givenPositions(writer, action.columns, action.values.length);
    const make = rowMaker(writer, given)(compileValues(writer, given, action.values, false, row.slice(width)));
    const add = compileAdder(writer, undefined, env);
    return function* insert(values) {
      return yield* add(yield* resumer.run(make, values.slice(width)), new Set());
    };
  }
  if (action.is === 'update') {
    const assign = compileAssignments(writer, action.assignments, row);
    return function* update(values) {
      return yield* writer.update(values.slice(0, width), yield* resumer.run(assign, values));
    };
  }
  if (action.is === 'nothing') return undefined;
  writer.expect('delete');
  return (values) => writer.delete(values.slice(0, width));
}

export function compileMerge(merge: Merge, env: Environment): CompiledWrite {
  const { context } = env;
  const privileges = ['SELECT', ...merge.clauses.flatMap(({ action }) => PRIVILEGES[action.is])];
  const table = writableTable(merge.table, ['MERGE'], env);
  const writer = new RowWriter(table, privileges, env);
  const alias = table.alias ?? table.name;
  const column = (name: string): Expression => ({ kind: 'column', table: alias, name });
  const stored = writer.columns.map(({ schema: { name } }) => itemOf(column(name), name));
  // A column that is never NULL tells a match from the padding of the outer join.
  const marked = selectOf([...stored, itemOf({ kind: 'boolean', value: true }, IS_MATCHED)], table);
  const from = {
    kind: 'join',
    type: 'left',
    left: merge.source,
    right: { kind: 'derived', query: marked, alias, lateral: false },
    on: merge.on,
  } as const;
  const sourceColumns: RowColumn[] = [];
  const query = planQuery(
    {
      ...selectOf([...stored, otherColumns(alias, sourceColumns), itemOf(column(IS_MATCHED))], from),
      with: merge.with,
    },
    env,
  );
  const row = [...writer.columns, ...sourceColumns];
  const clauses = merge.clauses.map((clause) => ({
    matched: clause.matched,
    holds: clause.condition && compileExpression(clause.condition, row, env).evaluate,
    act: compileAction(clause, writer, row, env),
  }));
  const choose = (values: Row) =>
    clauses.find(({ matched, holds }) => matched === (values.at(-1) !== null) && (!holds || holds(values)));

  function* run(): Work<number> {
    const seen = new Set<string>();
    const hasKey = writer.table.schema.indexes.some(({ name }) => name === 'PRIMARY');
    let count = 0;
    for (const batch of readAhead(query.run(), context)) {
      for (const values of batch) {
        const clause = yield* context.resumer.run(choose, values);
        if (!clause?.act) continue;
        if (clause.matched) {
          if (!hasKey) writer.editor.open(new Map([[writer.table.name, writer.editor]]));
          const isRepeated = hasKey
            ? seen.size === seen.add(writer.identityOf(values)).size
            : !writer.editor.current(values.slice(0, writer.columns.length));
          if (isRepeated)
            fail('21000', 'MERGE command cannot affect row a second time', {
              hint: 'Ensure that not more than one source row matches any one target row.',
            });
        }
        if (yield* clause.act(values)) count++;
      }
      yield PAUSE;
    }
    return count;
  }
  return { writer, run };
}
