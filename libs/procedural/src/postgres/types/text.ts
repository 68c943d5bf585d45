// Each type's text form, out and in.
import {
  bufferOf,
  characterCount,
  type Decimal,
  formatDate,
  type Integer,
  Json,
  type JsonArray,
  type JsonNode,
  type Value,
} from '@rowhouse/values';
import { fail, invalidText, refuse } from '../errors.ts';
import { fromNode, isDimension, nodesOf, packRecord, toNode, unpackRecord } from './containers.ts';
import { type Clock, formatInstant, formatTimestamp, parseClockTime, parseDate, parseTimestamp } from './datetime.ts';
import { clockText, formatInterval, parseInterval } from './interval.ts';
import { formatJsonb, parseJsonNode } from './json.ts';
import { formatFloating, parseFloating, parseNumeric, parseWhole, unpadded } from './numbers.ts';
import { type ArrayType, type PgType, type RecordType, TYPES } from './types.ts';

function arrayText(nodes: JsonArray, type: ArrayType, clock: Clock): string {
  const member = (node: JsonNode): string => {
    if (isDimension(node, type)) return arrayText(node, type, clock);
    if (node === null) return 'NULL';
    const text = toText(fromNode(node, type.element), type.element, clock);
    return /^$|^null$|[\s{},"\\]/i.test(text) ? `"${text.replace(/["\\]/g, '\\$&')}"` : text;
  };
  return `{${nodes.map(member).join()}}`;
}

function recordText(record: Value, type: RecordType, clock: Clock): string {
  const fields = type.fields ?? nodesOf(record).map(() => ({ name: '', type: TYPES.text }));
  const members = unpackRecord(record, fields).map((value, at) => {
    if (value === null) return '';
    const text = toText(value, fields[at].type, clock);
    return /^$|[\s(),"\\]/.test(text) ? `"${text.replace(/["\\]/g, '$&$&')}"` : text;
  });
  return `(${members.join()})`;
}

/** The value is not NULL. */
export function toText(value: Value, type: PgType, clock: Clock): string {
  switch (type.kind) {
    case 'bool':
      return value === 0 ? 'f' : 't';
    case 'numeric':
      return (type.modifiers ? (value as Decimal).rescale(type.modifiers[1]) : unpadded(value as Decimal)).toString();
    case 'float4':
    case 'float8':
      return formatFloating(value as number, type.kind === 'float4');
    case 'bpchar':
      return value + ' '.repeat(Math.max((type.modifiers?.[0] ?? 0) - characterCount(value as string), 0));
    case 'bytea':
      return `\\x${bufferOf(value as Uint8Array).toString('hex')}`;
    case 'date':
      return formatDate(value as Integer);
    case 'time':
      return ((value as number) < 0 ? '-' : '') + clockText(Math.abs(value as number));
    case 'timestamp':
      return formatTimestamp(value as Integer);
    case 'timestamptz':
      return formatInstant(value as Integer, clock.zone);
    case 'jsonb':
      return formatJsonb((value as Json).node);
    case 'enum':
      return type.members[(value as number) - 1] ?? '';
    case 'array':
      return arrayText(nodesOf(value), type, clock);
    case 'record':
      return recordText(value, type, clock);
    default:
      return String(value);
  }
}

const ARRAY_TOKEN = /\s*(?:([{},])|"((?:[^"\\]|\\.)*)"|((?:[^{},"\\]|\\.)+))/sy;
const MOST_DIMENSIONS = 6;

function parseArray(text: string, { element }: ArrayType, clock: Clock): Json {
  const malformed = (): never => fail('22P02', `malformed array literal: "${text}"`);
  let position = 0;
  const next = (): RegExpExecArray => {
    ARRAY_TOKEN.lastIndex = position;
    const token = ARRAY_TOKEN.exec(text) ?? malformed();
    position = ARRAY_TOKEN.lastIndex;
    return token;
  };
  const members = (depth: number): JsonArray => {
    const nodes: JsonNode[] = [];
    const sizes = new Set<number>();
    for (let token = next(); token[1] !== '}' || nodes.length > 0; token = next()) {
      const [, mark, quoted, bare] = token;
      if (mark && (mark !== '{' || depth >= MOST_DIMENSIONS)) malformed();
      const inner = mark ? members(depth + 1) : undefined;
      const written = quoted ?? bare?.trimEnd();
      const isNull = quoted === undefined && written?.toLowerCase() === 'null';
      nodes.push(
        inner ?? (isNull ? null : toNode(fromText(written.replace(/\\(.)/gs, '$1'), element, clock), element)),
      );
      const after = next()[1];
      if (sizes.add(inner?.length ?? -1).size > 1 || (after !== ',' && after !== '}')) malformed();
      if (after === '}') break;
    }
    return nodes;
  };
  const nodes = next()[1] === '{' ? members(1) : malformed();
  return text.slice(position).trim() === '' ? Json.of(nodes) : malformed();
}

function parseRecord(text: string, { fields }: RecordType, clock: Clock): Json {
  if (!fields) return refuse('reading an anonymous record from text');
  const [, inside] = /^\s*\((.*)\)\s*$/s.exec(text) ?? [];
  const members = [...`${inside},`.matchAll(/((?:"(?:[^"\\]|\\.)*"|[^",\\]|\\.)*),/gsy)].map(([, member]) => member);
  if (inside === undefined || members.length !== fields.length) fail('22P02', `malformed record literal: "${text}"`);
  const unquoted = (member: string): string =>
    member.replace(/^"(.*)"$/s, '$1').replace(/\\(.)|"(")/gs, (_, escaped, quote) => escaped ?? quote);
  return packRecord(
    members.map((member, at) => (member === '' ? null : fromText(unquoted(member), fields[at].type, clock))),
    fields,
  );
}

function parseBytes(text: string): Uint8Array {
  if (text.startsWith('\\x')) {
    const digits = text.slice(2).replace(/\s/g, '');
    return digits.length % 2 === 0 && /^[\da-f]*$/i.test(digits)
      ? Buffer.from(digits, 'hex')
      : fail('22023', 'invalid hexadecimal data');
  }
  const byteOf = (_: string, code: string | undefined): string =>
    code === undefined
      ? invalidText('bytea', text)
      : code === '\\'
        ? code
        : String.fromCharCode(Number.parseInt(code, 8));
  return Buffer.from(
    Buffer.from(text)
      .toString('latin1')
      .replace(/\\(\\|[0-3][0-7]{2})?/g, byteOf),
    'latin1',
  );
}

export function parseBoolean(text: string): boolean | undefined {
  const word = text.trim().toLowerCase();
  if (word === '' || word === 'o') return undefined;
  if (['true', 'yes', 'on', '1'].some((whole) => whole.startsWith(word))) return true;
  return ['false', 'no', 'off', '0'].some((whole) => whole.startsWith(word)) ? false : undefined;
}

/** Lengths and precisions are applied afterwards. */
export function fromText(text: string, type: PgType, clock: Clock): Value {
  switch (type.kind) {
    case 'bool':
      return Number(parseBoolean(text) ?? invalidText('boolean', text));
    case 'int2':
    case 'int4':
    case 'int8':
      return parseWhole(text, type.kind);
    case 'oid':
      return parseWhole(text, 'int8');
    case 'numeric':
      return parseNumeric(text);
    case 'float4':
    case 'float8':
      return parseFloating(text, type.name);
    case 'bpchar':
      return text.slice(0, text.search(/(?<! ) *$/));
    case 'bytea':
      return parseBytes(text);
    case 'uuid': {
      const parts = /^(\w{8})(\w{4})(\w{4})(\w{4})(\w{12})$/.exec(
        text
          .toLowerCase()
          .replace(/^\{(.*)\}$/, '$1')
          .replaceAll('-', ''),
      );
      return parts && /^[\da-f]+$/.test(parts[0]) ? parts.slice(1).join('-') : invalidText('uuid', text);
    }
    case 'date':
      return parseDate(text, clock);
    case 'time':
      return parseClockTime(text, clock);
    case 'timestamp':
    case 'timestamptz':
      return parseTimestamp(text, type.kind === 'timestamptz', clock);
    case 'interval':
      return formatInterval(parseInterval(text));
    case 'json':
      parseJsonNode(text);
      return text;
    case 'jsonb':
      return Json.of(parseJsonNode(text));
    case 'enum':
      return type.members.indexOf(text) + 1 || fail('22P02', `invalid input value for enum ${type.name}: "${text}"`);
    case 'array':
      return parseArray(text, type, clock);
    case 'record':
      return parseRecord(text, type, clock);
    default:
      return text;
  }
}

/** As `to_json` writes a value. */
export function toJsonText(value: Value, type: PgType, clock: Clock): string {
  if (value === null) return 'null';
  if (type.kind === 'array') {
    const member = (node: JsonNode): string =>
      isDimension(node, type)
        ? toJsonText(Json.of(node), type, clock)
        : toJsonText(fromNode(node, type.element), type.element, clock);
    return `[${nodesOf(value).map(member).join()}]`;
  }
  if (type.kind === 'record' && type.fields) {
    const row = unpackRecord(value, type.fields);
    return `{${type.fields.map((field, at) => `${JSON.stringify(field.name)}:${toJsonText(row[at], field.type, clock)}`).join()}}`;
  }
  if (type.kind === 'bool') return String(value !== 0);
  const text = toText(value, type, clock);
  if (type.kind === 'json' || type.kind === 'jsonb' || (type.category === 'N' && /\d$/.test(text))) return text;
  if (type.kind === 'timestamptz') return `"${text.replace(' ', 'T').replace(/[+-]\d\d$/, '$&:00')}"`;
  return JSON.stringify(type.kind === 'timestamp' ? text.replace(' ', 'T') : text);
}
