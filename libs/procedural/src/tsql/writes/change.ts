// UPDATE, DELETE and MERGE. One query finds the rows and computes their new values, before any row changes.

import {
  type Expression,
  PAUSE,
  primaryKeyOf,
  type RowEvent,
  type Select,
  type TableExpression,
  type With,
} from '@rowhouse/sql';
import { bindFrom, constant, newColumn, readAhead, withComputed } from '@rowhouse/sql/binding';
import { compileSubordinateQuery, sameName } from '@rowhouse/sql/extension';
import { hashKeyFor, type Row, type SqlType } from '@rowhouse/values';
import type { Assignments } from '../binding/assignments.ts';
import { builtIn, custom, heldValue, literal, NULL } from '../binding/nodes.ts';
import { column, item, type Top, withTop } from '../binding/queries.ts';
import { TsqlError } from '../errors.ts';
import { findCursor } from '../runtime/cursor.ts';
import type { CursorName } from '../runtime/cursor-actions.ts';
import { counted } from '../runtime/queries.ts';
import type { TsqlSession } from '../runtime/session.ts';
import type { Action } from '../runtime/steps.ts';
import { INTEGER, typeOf } from '../types/data-type.ts';
import { changing } from './changing.ts';
import { insertedPositions, rowMaker } from './inserting.ts';
import { outsideColumns } from './output.ts';
import type { RowWriter } from './row-writer.ts';
import { aliasOf, namesBehind, replacing, resolveTarget, type Target } from './target.ts';
import { type WriteClauses, WriteRun } from './write-run.ts';

export interface Branch {
  readonly event: RowEvent;
  /** MERGE's: which sides the row must be on, and its further condition. */
  readonly when?: 'matched' | 'source only' | 'target only';
  readonly condition?: Expression;
  readonly columns: readonly string[] | undefined;
  /** One for each column. Any after those only assign variables. */
  readonly values: readonly Expression[];
}

export interface Change extends WriteClauses {
  readonly common: With | undefined;
  readonly target: TableExpression;
  /** It holds the target, unless this is a MERGE's source. */
  readonly from: TableExpression;
  /** MERGE's. */
  readonly on?: Expression;
  readonly where?: Expression;
  readonly cursor?: CursorName;
  readonly top?: Top;
  readonly branches: readonly Branch[];
  readonly assignments: Assignments;
}

const PRESENT = '\0present';
const all = (...parts: (Expression | undefined)[]): Expression => ({
  kind: 'logical',
  operator: 'and',
  operands: parts.filter((part) => part !== undefined),
});
const isNull = (operand: Expression, negated = false): Expression => ({ kind: 'is', operand, test: 'null', negated });
const number = (value: number): Expression => literal(value, INTEGER);

/** The source with a column that is NULL only where an outer join found no row of it. */
function marked(source: TableExpression): TableExpression {
  return {
    kind: 'custom',
    alias: PRESENT,
    bind(scope) {
      const { plan, names } = bindFrom(source, scope);
      const value = constant(1, INTEGER.sql);
      const mark = { name: PRESENT, value: newColumn(PRESENT, value) };
      return {
        plan: withComputed(plan, [{ column: mark.value, value }]),
        names: { ...names, fields: [...names.fields, mark] },
      };
    },
  };
}

/** The places in the target's stored columns that tell its rows apart. */
const keyOf = ({ table, stored }: Target): readonly number[] =>
  stored.length > table.schema.columns.length ? [stored.length - 1] : (primaryKeyOf(table.schema)?.columns ?? []);

function atCursor({ name, isGlobal }: CursorName, target: Target, session: TsqlSession): Expression {
  const { schema } = target.table;
  const positions = primaryKeyOf(schema)?.columns ?? [...schema.columns.keys()];
  const held = (at: number): Expression =>
    custom('cursor', [], () =>
      heldValue(
        `cursor ${at}`,
        typeOf(schema.columns[positions[at]].type),
        () => cursorKey({ name, isGlobal }, target, session)[at],
      ),
    );
  return all(
    ...positions.map(
      (position, at): Expression => ({
        kind: 'comparison',
        operator: '<=>',
        left: target.stored[position],
        right: held(at),
      }),
    ),
  );
}

function cursorKey({ name, isGlobal }: CursorName, target: Target, session: TsqlSession): Row {
  const cursor = findCursor(name, session, isGlobal);
  const { identities, columns } = cursor.query;
  cursor.checkOpen();
  if (cursor.options.readOnly || identities.length === 0) throw new TsqlError(16929, 'The cursor is READ ONLY.');
  const index = identities.findIndex(({ table }) => sameName(table.name, target.table.name));
  if (index < 0)
    throw new TsqlError(
      16933,
      'The cursor does not include the table being modified or the table is not updatable through the cursor.',
    );
  if (!cursor.row) throw new TsqlError(16931, 'There are no rows in the current fetch buffer.');
  return cursor.row.slice(
    identities.slice(0, index).reduce((start, other) => start + other.columns.length, columns.length),
  );
}

/** The query's FROM and WHERE, and the number of the branch that takes each row. */
function rowsOf(
  change: Change,
  target: Target,
  session: TsqlSession,
): Pick<Select, 'from' | 'where'> & { readonly choice: Expression } {
  const { from, on, branches, cursor } = change;
  const isStored = keyOf(target).length > 0 ? isNull(target.stored[keyOf(target)[0]], true) : undefined;
  if (!on) {
    const where = cursor ? atCursor(cursor, target, session) : change.where;
    return {
      from: replacing(from, change.target, target.from),
      where: from.kind === 'join' ? all(where, isStored) : where,
      choice: number(0),
    };
  }
  const keepsSource = branches.some(({ when }) => when === 'source only');
  const keepsTarget = branches.some(({ when }) => when === 'target only');
  const sides = {
    matched: all(isStored, keepsTarget ? isNull(column(PRESENT), true) : undefined),
    'source only': { kind: 'not', operand: isStored as Expression } as const,
    'target only': isNull(column(PRESENT)),
  };
  const choice = builtIn(
    'case',
    ...branches.flatMap(({ when = 'matched', condition }, at) => [all(sides[when], condition), number(at)]),
    NULL,
  );
  const type = keepsTarget ? (keepsSource ? 'full' : 'right') : keepsSource ? 'left' : 'inner';
  return {
    from: { kind: 'join', type, left: keepsTarget ? marked(from) : from, right: target.from, on },
    where: isNull(choice, true),
    choice,
  };
}

interface CompiledBranch {
  readonly event: RowEvent;
  readonly positions: readonly number[];
  /** Makes the row to be written, from the stored one and the query's. */
  readonly after: (before: Row, values: Row) => Row | undefined;
}

function compileBranch(
  { event, columns, values }: Branch,
  start: number,
  types: readonly SqlType[],
  target: Target,
  writer: RowWriter,
): CompiledBranch {
  if (event === 'delete') return { event, positions: [], after: () => undefined };
  const positions = insertedPositions(
    writer,
    columns,
    event === 'update' ? (columns?.length ?? 0) : values.length,
    target.positionOf,
  );
  const given = positions.map((_, at) => (values[at].kind === 'default' ? undefined : types[start + at]));
  if (event === 'insert') {
    const make = rowMaker(writer, positions, given);
    return { event, positions, after: (_, row) => make(row, start) };
  }
  if (writer.identity && positions.includes(writer.identity.position))
    throw new TsqlError(8102, `Cannot update identity column '${writer.columns[writer.identity.position].name}'.`, {
      reach: 'scope',
    });
  const setters = positions.map((position, at) => {
    const type = given[at];
    if (!type) return writer.defaultOf(position);
    const store = writer.storer(type, position);
    return (_: Row, row: Row) => store(row[start + at]);
  });
  const after = (before: Row, row: Row): Row => {
    const changed = before.slice();
    for (let at = 0; at < positions.length; at++) changed[positions[at]] = setters[at](before, row);
    return changed;
  };
  return { event, positions, after };
}

export function changeAction(change: Change): Action {
  const { common, branches, outputs, library, cursor, on, top, assignments } = change;
  return changing([...namesBehind(change.target, common), ...outputs.flatMap(({ into }) => into ?? [])], (session) => {
    const { context } = session;
    const isJoined = on !== undefined || change.from.kind === 'join';
    const target = resolveTarget(change.target, {
      common,
      isJoined,
      assigned: branches.flatMap(({ columns }) => columns ?? []),
      library,
      context,
    });
    const { choice, ...clauses } = rowsOf(change, target, session);
    const outside = outsideColumns(outputs);
    const selected = [...target.stored, choice, ...outside];
    const starts = branches.map(({ values }, index) => {
      const isTaken: Expression = { kind: 'comparison', operator: '=', left: choice, right: number(index) };
      const computed = values.map((value) =>
        value.kind === 'default' ? NULL : branches.length > 1 ? builtIn('case', isTaken, value, NULL) : value,
      );
      return selected.push(...computed) - values.length;
    });
    const select: Select = { kind: 'select', distinct: false, items: selected.map((value) => item(value)), ...clauses };
    const limited = cursor ? { count: number(1), percent: false, withTies: false } : top;
    const query = compileSubordinateQuery({ ...(limited ? withTop(select, limited) : select), with: common }, context);
    const types = query.columns.map(({ type }) => type);
    const choiceAt = target.stored.length;
    const run = new WriteRun(
      target,
      [...new Set(branches.map(({ event }) => event))],
      change,
      outside.map((node, at) => ({ ...node, type: types[choiceAt + 1 + at] })),
      session,
    );
    const compiled = branches.map((branch, at) => compileBranch(branch, starts[at], types, target, run.writer));
    const key =
      isJoined || target.from !== change.target ? keyOf(target).map((at) => ({ at, hash: hashKeyFor(types[at]) })) : [];
    const width = run.writer.columns.length;
    return function* changeAll() {
      if (cursor) cursorKey(cursor, target, session);
      for (const { event, positions } of compiled) if (event === 'insert') run.writer.checkGiven(positions);
      const finishAssigning = assignments.begin(session);
      const seen = new Set<unknown>();
      let changed = 0;
      run.begin();
      for (const batch of readAhead(counted(query, session), context)) {
        for (const values of batch) {
          const { event, positions, after } = compiled[values[choiceAt] as number];
          const identity =
            key.length === 1
              ? key[0].hash(values[key[0].at])
              : JSON.stringify(key.map(({ at, hash }) => String(hash(values[at]))));
          if (event !== 'insert' && key.length > 0 && seen.size === seen.add(identity).size) {
            if (!on || event === 'delete') continue;
            throw new TsqlError(
              8672,
              `The MERGE statement attempted to UPDATE or DELETE the same row of ${aliasOf(change.target)} more than once. Refine the ON clause, or group the source rows.`,
            );
          }
          const before = values.slice(0, width);
          yield* run.change(
            event === 'insert' ? undefined : before,
            after(before, values),
            positions,
            values.slice(choiceAt + 1, choiceAt + 1 + outside.length),
          );
          changed++;
        }
        yield PAUSE;
      }
      if (cursor && changed === 0) throw new TsqlError(16947, 'No rows were updated or deleted.');
      finishAssigning();
      yield* run.finish(compiled.flatMap(({ event, positions }) => (event === 'update' ? positions : [])));
    };
  });
}
