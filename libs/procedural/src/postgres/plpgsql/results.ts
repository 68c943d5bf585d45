// RETURN, RETURN NEXT and RETURN QUERY, and the last statement of a function in SQL.
import type { Expression, ResultColumn } from '@rowhouse/sql';
import type { Row, Value } from '@rowhouse/values';
import type { Step } from '../../machine/stepping.ts';
import { isOutput, type Routine } from '../catalog/routines.ts';
import { fail } from '../errors.ts';
import { checkHeldRows, drain } from '../statements/query.ts';
import type { Parsed } from '../syntax/ast.ts';
import { CAST, type CastMode, findCast } from '../types/casts.ts';
import { packRecord, unpackRecord } from '../types/containers.ts';
import { fieldsOfRow, isSameType, type PgType, recordOf, typeOf } from '../types/types.ts';
import { type Activation, FOUND_SLOT } from './activation.ts';
import type { Body, Site, Use } from './body.ts';
import { findName } from './names.ts';
import { compileRows, readSource } from './sql.ts';
import { withValue } from './steps.ts';
import { conversionFor, readSlot } from './variables.ts';

/** Parameters follow FOUND, in their order. */
export const parameterSlot = (position: number): number => FOUND_SLOT + 1 + position;

const routineOf = ({ routine }: Activation): Routine => routine as Routine;
const isComposite = ({ returns }: Routine): boolean => returns.kind === 'record' && returns.fields !== undefined;

function addRow(activation: Activation, row: Row | undefined): void {
  checkHeldRows(activation.rows.push(row));
}

function rowOfValue(routine: Routine, value: Value): Row | undefined {
  return !isComposite(routine) ? [value] : value === null ? undefined : unpackRecord(value, routine.columns);
}

export function addOutputs(activation: Activation): void {
  const routine = routineOf(activation);
  const values = routine.parameters.flatMap((parameter, at) =>
    isOutput(parameter) ? [readSlot(activation.slots[parameterSlot(at)])] : [],
  );
  addRow(
    activation,
    values.length === 1 && routine.definition.type === 'function' ? rowOfValue(routine, values[0]) : values,
  );
}

export function addingValue(site: Site, value: Parsed<Expression>): Step {
  const { activation } = site;
  const routine = routineOf(activation);
  const general = withValue(site, value, (type: PgType) => {
    const fits =
      routine.returns.kind !== 'record' ||
      type.kind === 'unknown' ||
      (type.kind === 'record' && findCast(type, routine.returns, CAST.program, activation.session));
    if (!fits)
      fail(
        '42804',
        type.kind === 'record'
          ? 'returned record type does not match expected record type'
          : 'cannot return non-composite value from function returning composite type',
      );
    const convert = conversionFor(site, type, routine.returns);
    return (given) => addRow(activation, rowOfValue(routine, convert(given)));
  });
  const found = value.node.kind === 'column' && isComposite(routine) ? findName(site.names, value.node) : undefined;
  if (!found || found.field !== undefined) return general;
  // `RETURN NEW` hands its row over without packing it.
  const slot = activation.slots[found.declaration.slot];
  return () => (isSameType(slot.type, routine.returns) ? void addRow(activation, slot.row) : general());
}

/** How a query's rows become the routine's. */
function rowConversion(
  columns: readonly ResultColumn[],
  { activation }: Site,
  mode: CastMode,
  mismatch: (detail: string) => never,
): (row: Row) => Row | undefined {
  const routine = routineOf(activation);
  const given = columns.map(({ type }) => typeOf(type));
  const cast = (from: PgType, to: PgType, at: number) =>
    findCast(from, to, mode, activation.session) ??
    mismatch(`Returned type ${from.name} does not match expected type ${to.name} in column ${at + 1}.`);
  if (
    routine.returns.kind === 'record' &&
    given.length === 1 &&
    given[0].kind === 'record' &&
    routine.columns[0].type.kind !== 'record'
  ) {
    const convert = cast(given[0], routine.returns, 0);
    return ([record]) => rowOfValue(routine, convert(record));
  }
  if (routine.returns.kind === 'record' && !isComposite(routine)) {
    const fields = fieldsOfRow(columns);
    const convert = cast(recordOf(fields), routine.returns, 0);
    return (row) => [convert(packRecord(row, fields))];
  }
  if (given.length !== routine.columns.length)
    mismatch(
      `Number of returned columns (${given.length}) does not match expected column count (${routine.columns.length}).`,
    );
  const conversions = given.map((type, at) => cast(type, routine.columns[at].type, at));
  return (row) => conversions.map((convert, at) => convert(row[at]));
}

const returningQuery: Use = (parsed, env, site) => {
  const { activation } = site;
  const { columns, run } = compileRows(parsed, env);
  const convert = rowConversion(columns, site, CAST.implicit, (detail) =>
    fail('42804', 'structure of query does not match function result type', { detail }),
  );
  return function* returnQuery() {
    activation.rowCount = yield* drain(run(), (batch) => batch.map((row) => addRow(activation, convert(row))));
    activation.setFound(activation.rowCount > 0);
  };
};

export const returningLastStatement: Use = (parsed, env, site) => {
  const { activation } = site;
  const { returns, definition } = routineOf(activation);
  const mismatch = (detail: string): never =>
    fail('42P13', `return type mismatch in function declared to return ${returns.name}`, { detail });
  const { columns = mismatch("Function's final statement must be SELECT or INSERT/UPDATE/DELETE RETURNING."), run } =
    env.runtime.compile(parsed, env);
  const convert = rowConversion(columns, site, CAST.assignment, mismatch);
  return () =>
    drain(run(), (batch) => {
      for (const row of definition.returnsSet ? batch : batch.slice(0, 1)) addRow(activation, convert(row));
      return definition.returnsSet ? undefined : 'enough';
    });
};

/** From after the word RETURN. */
export function returnStatement(body: Body): void {
  const { parser, routine } = body;
  const hasOutputs = routine?.parameters.some(isOutput) ?? false;
  const adds = parser.acceptAny('next', 'query');
  if (adds && !routine?.returnsSet) fail('42804', `cannot use RETURN ${adds.toUpperCase()} in a non-SETOF function`);
  if (adds === 'query') {
    const source = readSource(body);
    body.operation((site) => source(site, returningQuery));
    return;
  }
  const takesValue =
    !hasOutputs &&
    (adds !== undefined || (routine?.returns !== undefined && routine.returns.name !== 'void' && !routine.returnsSet));
  if (takesValue) {
    if (parser.atEnd()) fail('42601', 'missing expression at or near ";"');
    const value = body.value();
    body.operation((site) => addingValue(site, value));
  } else if (!parser.atEnd()) {
    fail(
      routine?.type === 'procedure' ? '42601' : '42804',
      `RETURN${adds ? ' NEXT' : ''} cannot have a parameter in ${hasOutputs ? 'function with OUT parameters' : routine?.returnsSet ? 'function returning set' : 'a routine that returns nothing'}`,
    );
  } else if (adds) body.action(addOutputs);
  if (adds) return;
  body.leave(0);
  body.jump({ position: Number.POSITIVE_INFINITY });
}
