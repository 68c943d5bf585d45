import {
  addIntegers,
  characterCount,
  Decimal,
  type Integer,
  isJsonNumber,
  Json,
  jsonNumberToDecimal,
  sliceCharacters,
  timeOfDay,
  toInteger,
  type Value,
} from '@rowhouse/values';
import { fail } from '../errors.ts';
import { fromNode, mapElements, packRecord, toNode, unpackRecord } from './containers.ts';
import { type Clock, instantOf, isInfinite, localTime, midnightOf } from './datetime.ts';
import { formatInterval, microseconds } from './interval.ts';
import { jsonKind } from './json.ts';
import { type IntegerKind, integerCheck, numericOfFloat, roundToEven } from './numbers.ts';
import { fromText, toText } from './text.ts';
import {
  type ArrayType,
  fullName,
  isObjectName,
  isSameType,
  oidOfName,
  type PgType,
  plain,
  type RecordType,
  TYPES,
} from './types.ts';

/** Each allows what those before it do. PL/pgSQL's assignments go through text when nothing else fits. */
export const CAST = { implicit: 0, assignment: 1, program: 2, explicit: 3 } as const;
export type CastMode = (typeof CAST)[keyof typeof CAST];

export type Conversion = (value: Value) => Value;
/** Callers test for this very function, to skip a step. */
export const unchanged: Conversion = (value) => value;

/** A number widens by itself to any later type. */
const NUMBER_ORDER: readonly string[] = ['int2', 'int4', 'int8', 'numeric', 'float4', 'float8'];
const DATE_ORDER: readonly string[] = ['date', 'timestamp', 'timestamptz'];

export const isInteger = (type: PgType): type is PgType & { kind: IntegerKind } =>
  type.kind.startsWith('int') && type.category === 'N';

function betweenNumbers(from: PgType, to: PgType): Conversion {
  if (isInteger(to)) {
    const check = integerCheck(to.kind);
    if (isInteger(from)) return from.kind < to.kind ? unchanged : (value) => check(value as Integer);
    if (from.kind === 'numeric') return (value) => check((value as Decimal).toInteger());
    return (value) => check(Number.isFinite(value) ? toInteger(BigInt(roundToEven(value as number))) : 2n ** 64n);
  }
  if (to.kind === 'numeric') {
    return isInteger(from)
      ? (value) => new Decimal(value as Integer)
      : (value) => numericOfFloat(value as number, from.kind === 'float4' ? 6 : 15);
  }
  const read = from.kind === 'numeric' ? (value: Value) => (value as Decimal).toNumber() : Number;
  if (to.kind === 'float8') return read;
  return (value) => {
    const [double, single] = [read(value), Math.fround(read(value))];
    return Number.isFinite(double) && !Number.isFinite(single) ? fail('22003', 'value out of range: overflow') : single;
  };
}

function betweenTimes(from: PgType, to: PgType, mode: CastMode, clock: Clock): Conversion | undefined {
  const [source, target] = [DATE_ORDER.indexOf(from.kind), DATE_ORDER.indexOf(to.kind)];
  if (source < 0 || (target < source && mode === CAST.implicit) || (from.kind === 'date' && to.kind === 'time'))
    return undefined;
  if (to.kind === 'timestamptz') return (value) => instantOf(value as Integer, clock.zone);
  const finish = to.kind === 'date' ? midnightOf : to.kind === 'time' ? timeOfDay : (value: Integer) => value;
  return (value) => finish(from.kind === 'timestamptz' ? localTime(value as Integer, clock.zone) : (value as Integer));
}

function betweenArrays(from: ArrayType, to: ArrayType, mode: CastMode, clock: Clock): Conversion | undefined {
  const convert = findCast(from.element, to.element, mode, clock);
  if (!convert || convert === unchanged) return convert;
  return (value) => mapElements(value, from, (node) => toNode(convert(fromNode(node, from.element)), to.element));
}

function betweenRecords(from: RecordType, to: RecordType, mode: CastMode, clock: Clock): Conversion | undefined {
  const [{ fields: given }, { fields: wanted }] = [from, to];
  // A record that loses its shape keeps its members as text, which any shape can read back.
  if (given && !wanted)
    return (value) =>
      Json.of(
        unpackRecord(value, given).map((member, at) =>
          member === null ? null : toText(member, given[at].type, clock),
        ),
      );
  if (!given || !wanted) return (value) => fromText(toText(value, from, clock), to, clock);
  if (
    given.length !== wanted.length ||
    (from.name !== 'record' && to.name !== 'record' && from.name !== to.name && mode < CAST.program)
  )
    return undefined;
  const conversions = given.map(({ type }, at) =>
    findCast(
      type.kind === 'text' && from.name === 'record' ? TYPES.unknown : type,
      wanted[at].type,
      Math.max(mode, CAST.assignment) as CastMode,
      clock,
    ),
  );
  if (!conversions.every((convert) => convert !== undefined)) return undefined;
  return (value) =>
    packRecord(
      unpackRecord(value, given).map((member, at) => conversions[at](member)),
      wanted,
    );
}

function fromJsonb(to: PgType): Conversion {
  const convert = to.kind === 'bool' || to.kind === 'numeric' ? unchanged : betweenNumbers(TYPES.numeric, to);
  return (value) => {
    const { node } = value as Json;
    if (to.kind === 'bool' && typeof node === 'boolean') return Number(node);
    if (to.kind !== 'bool' && isJsonNumber(node)) return convert(jsonNumberToDecimal(node));
    return fail('22023', `cannot cast jsonb ${jsonKind(node)} to type ${to.name}`);
  };
}

/** For values that are not NULL, and without regard to lengths. */
function betweenKinds(from: PgType, to: PgType, mode: CastMode, clock: Clock): Conversion | undefined {
  const throughText: Conversion = (value) => fromText(toText(value, from, clock), to, clock);
  if (from.kind === 'oid' || to.kind === 'oid')
    return betweenKinds(from.kind === 'oid' ? TYPES.int8 : from, to.kind === 'oid' ? TYPES.int8 : to, mode, clock);
  if (from.kind === 'array' && to.kind === 'array') return betweenArrays(from, to, mode, clock);
  if (from.kind === 'enum' && to.kind === 'enum' && from.name === to.name && from.members.join() !== to.members.join())
    return throughText;
  if (isSameType(from, to)) return unchanged;
  if (from.kind === 'record' && to.kind === 'record') return betweenRecords(from, to, mode, clock);
  if (from.kind === 'unknown' || from.category === 'S') {
    if (to.category === 'S' && to.kind !== 'bpchar') return unchanged;
    const allowed = from.kind === 'unknown' || to.category === 'S' || to.kind === 'regclass' || mode >= CAST.program;
    if (to.kind !== 'array' || !to.element.modifiers)
      return allowed ? (value) => fromText(value as string, to, clock) : undefined;
    const fit = sizing(to.element, mode);
    return allowed
      ? (value) =>
          mapElements(fromText(value as string, to, clock), to, (node) =>
            node === null ? null : toNode(fit(fromNode(node, to.element)), to.element),
          )
      : undefined;
  }
  if (from.category === 'N' && to.category === 'N') {
    return mode > CAST.implicit || NUMBER_ORDER.indexOf(from.kind) < NUMBER_ORDER.indexOf(to.kind)
      ? betweenNumbers(from, to)
      : undefined;
  }
  if (from.category === 'D' && to.category === 'D') return betweenTimes(from, to, mode, clock);
  if (from.kind === 'time' && to.kind === 'interval') return (value) => formatInterval(microseconds(value as number));
  if (isObjectName(from) && to.kind === 'int8') return (value) => oidOfName(value as string, from);
  if (mode === CAST.implicit) return undefined;
  if (to.category === 'S') return from.kind === 'bool' ? (value) => String(value !== 0) : throughText;
  if (
    (from.kind.startsWith('json') && to.kind.startsWith('json')) ||
    (from.kind === 'interval' && to.kind === 'time') ||
    mode === CAST.program
  )
    return throughText;
  if (mode !== CAST.explicit) return undefined;
  if (from.kind === 'jsonb' && (to.category === 'N' || to.kind === 'bool')) return fromJsonb(to);
  if (from.kind === 'bool' && to.kind === 'int4') return unchanged;
  return from.kind === 'int4' && to.kind === 'bool' ? (value) => Number(value !== 0) : undefined;
}

function sizing(type: PgType, mode: CastMode): Conversion {
  if (!type.modifiers) return unchanged;
  const [size, scale] = type.modifiers;
  if (type.kind === 'numeric') {
    const detail = `A field with precision ${size}, scale ${scale} must round to an absolute value less than ${size > scale ? `10^${size - scale}` : 1}.`;
    return (value) => {
      const rounded = (value as Decimal).rescale(scale);
      return rounded.fitsWholeDigits(size - scale) ? rounded : fail('22003', 'numeric field overflow', { detail });
    };
  }
  if (type.category === 'D') {
    const unit = 10 ** (6 - Math.min(size, 6));
    return (value) => {
      const excess = timeOfDay(value as Integer) % unit;
      return isInfinite(value as Integer)
        ? value
        : addIntegers(value as Integer, excess * 2 >= unit ? unit - excess : -excess);
    };
  }
  if (type.category !== 'S') return unchanged;
  return (value) => {
    const text = value as string;
    if (text.length <= size || characterCount(text) <= size) return text;
    const kept = sliceCharacters(text, 0, size);
    if (mode !== CAST.explicit && /[^ ]/.test(text.slice(kept.length)))
      fail('22001', `value too long for type ${fullName(type)}`);
    return type.kind === 'bpchar' ? kept.trimEnd() : kept;
  };
}

/** How a value of one type becomes one of another, if the mode allows it. NULL stays NULL. */
export function findCast(from: PgType, to: PgType, mode: CastMode, clock: Clock): Conversion | undefined {
  const convert = betweenKinds(from, to, mode, clock);
  if (!convert) return undefined;
  const sizedAlready = from.kind === to.kind && from.modifiers?.join() === to.modifiers?.join();
  const fit = sizedAlready ? unchanged : sizing(to, mode);
  const check = from.domain === to.domain ? undefined : to.domain?.check;
  if (convert === unchanged && fit === unchanged && !check) return unchanged;
  return (value) => {
    const result = value === null ? null : fit(convert(value));
    check?.(result);
    return result;
  };
}

const NO_CLOCK = {} as Clock;

export function canCast(from: PgType, to: PgType, mode: CastMode): boolean {
  return betweenKinds(from, to, mode, NO_CLOCK) !== undefined;
}

/** The type that all of these widen to, or `undefined` if there is none. */
export function commonType(types: readonly PgType[]): PgType | undefined {
  const known = types.filter((type) => type.kind !== 'unknown');
  let common = known[0] ?? TYPES.text;
  for (const type of known) {
    if (type === common || (type.sql.declared === common.sql.declared && fullName(type) === fullName(common))) continue;
    if (type.category !== common.category) return undefined;
    if (type.category === 'S') common = type.kind === common.kind ? TYPES[type.kind as 'text'] : TYPES.text;
    else if (!canCast(type, common, CAST.implicit)) {
      if (!canCast(common, type, CAST.implicit)) return undefined;
      common = type;
    }
    common = plain(common);
  }
  return common.domain ? plain(common) : common;
}
