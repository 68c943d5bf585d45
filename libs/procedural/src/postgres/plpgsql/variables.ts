// Reading and assigning variables.
import type { ColumnReference } from '@rowhouse/sql';
import { outside, type Scalar } from '@rowhouse/sql/binding';
import type { Row, Value } from '@rowhouse/values';
import type { Environment, Variables } from '../binding/environment.ts';
import { fail } from '../errors.ts';
import type { Facts } from '../syntax/ast.ts';
import { CAST, type Conversion, findCast, unchanged } from '../types/casts.ts';
import { packRecord, unpackRecord } from '../types/containers.ts';
import { isSameType, type PgType, type RecordField, recordOf, TYPES } from '../types/types.ts';
import type { Slot } from './activation.ts';
import type { Site } from './body.ts';
import { type Declaration, findDeclaration, findName } from './names.ts';

const fieldsIn = ({ type }: { readonly type: PgType }): readonly RecordField[] | undefined =>
  type.kind === 'record' ? type.fields : undefined;

export function readSlot(slot: Slot): Value {
  const fields = fieldsIn(slot);
  return fields ? (slot.row ? packRecord(slot.row, fields) : null) : slot.value;
}

/** The value is of this type already. */
export function fillSlot(slot: Slot, type: PgType, value: Value): void {
  const fields = fieldsIn({ type });
  slot.type = type;
  if (fields) slot.row = value === null ? undefined : unpackRecord(value, fields);
  else slot.value = value;
}

/** What is being compiled comes to depend on the slot's present type. */
function watchedSlot({ activation }: Site, { slot: index, isFixed }: Declaration): Slot {
  const slot = activation.slots[index];
  const { type } = slot;
  if (!isFixed)
    activation.context.catalog.dependOn(
      () => slot.type === type || (isSameType(slot.type, type) && slot.type.sql.declared === type.sql.declared),
    );
  return slot;
}

function shapeOfSlot(slot: Slot, { name }: Declaration): readonly RecordField[] {
  return (
    fieldsIn(slot) ??
    fail('55000', `record "${name}" is not assigned yet`, {
      detail: 'The tuple structure of a not-yet-assigned record is indeterminate.',
    })
  );
}

function fieldPosition(slot: Slot, declaration: Declaration, field: string): number {
  const at = shapeOfSlot(slot, declaration).findIndex(({ name }) => name === field || name.toLowerCase() === field);
  return at >= 0 ? at : fail('42703', `record "${declaration.name}" has no field "${field}"`);
}

function variablesAt(site: Site): Variables {
  const { activation, names } = site;
  const scalar = (name: string, { sql }: PgType, evaluate: () => Value): Scalar =>
    outside(`:${name}`, { type: sql, nullable: true, evaluate });
  const fieldScalar = (slot: Slot, declaration: Declaration, at: number): Scalar =>
    scalar(
      `${declaration.name}#${declaration.slot}.${at}`,
      shapeOfSlot(slot, declaration)[at].type,
      () => slot.row?.[at] ?? null,
    );
  return {
    onConflict: activation.onConflict,
    read(reference) {
      const { declaration, field } = findName(names, reference) ?? {};
      if (!declaration) return undefined;
      const slot = watchedSlot(site, declaration);
      if (field !== undefined)
        return slot.type.kind === 'record'
          ? fieldScalar(slot, declaration, fieldPosition(slot, declaration, field))
          : undefined;
      return scalar(
        `${declaration.name}#${declaration.slot}`,
        slot.type,
        fieldsIn(slot) ? () => readSlot(slot) : () => slot.value,
      );
    },
    fields(name) {
      const declaration = findDeclaration(names, name);
      if (!declaration) return undefined;
      const slot = watchedSlot(site, declaration);
      return shapeOfSlot(slot, declaration).map((field, at) => ({
        name: field.name,
        value: fieldScalar(slot, declaration, at),
      }));
    },
    typeOf(name) {
      const declaration = findDeclaration(names, name);
      return declaration && watchedSlot(site, declaration).type;
    },
    cursorName(name) {
      const declaration = findDeclaration(names, name);
      return (
        declaration &&
        (() =>
          (activation.slots[declaration.slot].value as string | null) ??
          fail('22004', `cursor variable "${name}" is null`))
      );
    },
  };
}

export function environmentFor(site: Site, facts?: Facts): Environment {
  const { runtime, context } = site.activation;
  return runtime.environment(context, facts, variablesAt(site));
}

export function conversionFor({ activation }: Site, from: PgType, to: PgType): Conversion {
  return (
    findCast(from, to, CAST.program, activation.session) ??
    fail('42804', `cannot convert a value of type ${from.name} to ${to.name}`)
  );
}

/** Compiles storing values of one type in a variable or a field. */
export function storerFor(site: Site, target: ColumnReference, from: PgType): (value: Value) => void {
  const { declaration, field } = findName(site.names, target) as NonNullable<ReturnType<typeof findName>>;
  if (field === undefined && site.activation.slots[declaration.slot].isShapeless) {
    const shapeless = site.activation.slots[declaration.slot];
    if (from.kind !== 'record' && from.kind !== 'unknown')
      fail('42804', 'cannot assign non-composite value to a record variable');
    return (value) => fillSlot(shapeless, from.kind === 'record' ? from : recordOf(undefined), value);
  }
  const slot = watchedSlot(site, declaration);
  if (field !== undefined) {
    const at = fieldPosition(slot, declaration, field);
    const fields = shapeOfSlot(slot, declaration);
    const convert = conversionFor(site, from, fields[at].type);
    return (value) => {
      // The row may be a cursor's, or a trigger's, so it is never changed in place.
      slot.row = (slot.row ?? fields.map(() => null)).with(at, convert(value));
    };
  }
  const { type } = slot;
  const convert = conversionFor(site, from, type);
  if (!declaration.notNull && type.kind !== 'record') {
    return convert === unchanged
      ? (value) => {
          slot.value = value;
        }
      : (value) => {
          slot.value = convert(value);
        };
  }
  return (value) => {
    if (value === null && declaration.notNull)
      fail('22004', `null value cannot be assigned to variable "${declaration.name}" declared NOT NULL`);
    fillSlot(slot, type, convert(value));
  };
}

/** Compiles storing a row in one record, or in a list of variables. No row stores NULLs. */
export function rowStorerFor(
  site: Site,
  targets: readonly ColumnReference[],
  columns: readonly RecordField[],
): (row: Row | undefined) => void {
  const { declaration, field } = findName(site.names, targets[0]) as NonNullable<ReturnType<typeof findName>>;
  const slot = site.activation.slots[declaration.slot];
  const isRecord = targets.length === 1 && field === undefined && slot.type.kind === 'record';
  if (isRecord && slot.isShapeless) {
    const type = recordOf(columns);
    const nulls = columns.map(() => null);
    return (row) => {
      slot.type = type;
      slot.row = row ?? nulls;
    };
  }
  if (isRecord) {
    const conversions = shapeOfSlot(watchedSlot(site, declaration), declaration).map(({ type }, at) =>
      columns[at] ? conversionFor(site, columns[at].type, type) : () => null,
    );
    return (row) => {
      slot.row = conversions.map((convert, at) => convert(row?.[at] ?? null));
    };
  }
  const storers = targets.map((target, at) => storerFor(site, target, columns[at]?.type ?? TYPES.unknown));
  return (row) => {
    for (let at = 0; at < storers.length; at++) storers[at](row && at < columns.length ? row[at] : null);
  };
}
