// Arrays and records are held as JSON arrays, which the engine compares member by member, and which any dialect can read.
import {
  bufferOf,
  type Decimal,
  formatDatetime,
  type Integer,
  isJsonArray,
  Json,
  type JsonArray,
  JsonDouble,
  type JsonNode,
  type JsonNumber,
  jsonNumberToDecimal,
  parseDatetime,
  type Row,
  type Value,
} from '@rowhouse/values';
import { fail } from '../errors.ts';
import { formatJsonb, parseJsonNode } from './json.ts';
import { unpadded } from './numbers.ts';
import type { ArrayType, PgType, RecordField } from './types.ts';

export function toNode(value: Value, type: PgType): JsonNode {
  if (value === null) return null;
  switch (type.kind) {
    case 'bool':
      return value !== 0;
    case 'numeric':
      return unpadded(value as Decimal);
    case 'float4':
    case 'float8':
      return Number.isFinite(value) ? new JsonDouble(value as number) : String(value);
    case 'date':
    case 'timestamp':
    case 'timestamptz':
      return formatDatetime(value as Integer, 6);
    case 'bytea':
      return bufferOf(value as Uint8Array).toString('hex');
    case 'jsonb':
      return formatJsonb((value as Json).node);
    case 'enum':
      return type.members[(value as number) - 1];
    case 'array':
    case 'record':
      return (value as Json).node;
    default:
      return value as JsonNode;
  }
}

export function fromNode(node: JsonNode | undefined, type: PgType): Value {
  if (node === null || node === undefined) return null;
  switch (type.kind) {
    case 'bool':
      return Number(node);
    case 'int2':
    case 'int4':
    case 'int8':
    case 'oid':
    case 'time':
      return typeof node === 'number' ? node : jsonNumberToDecimal(node as JsonNumber).toInteger();
    case 'numeric':
      return jsonNumberToDecimal(node as JsonNumber);
    case 'float4':
    case 'float8':
      return node instanceof JsonDouble ? node.value : Number(String(node));
    case 'date':
    case 'timestamp':
    case 'timestamptz':
      return parseDatetime(String(node))?.value ?? null;
    case 'bytea':
      return Buffer.from(String(node), 'hex');
    case 'jsonb':
      return Json.of(parseJsonNode(String(node)));
    case 'enum':
      return type.members.indexOf(String(node)) + 1;
    case 'array':
    case 'record':
      return Json.of(node);
    default:
      return String(node);
  }
}

export function nodesOf(container: Value): JsonArray {
  const { node } = container as Json;
  return isJsonArray(node) ? node : fail('22P02', `malformed array or record: ${formatJsonb(node)}`);
}

/** Whether a member of the array is a further dimension. An array of records has only one. */
export function isDimension(node: JsonNode | undefined, { element }: ArrayType): node is JsonArray {
  return element.kind !== 'record' && isJsonArray(node);
}

export function flatNodes(nodes: JsonArray, type: ArrayType): JsonArray {
  return isDimension(nodes[0], type) ? nodes.flatMap((inner) => flatNodes(inner as JsonArray, type)) : nodes;
}

/** Of all dimensions, in order. */
export function elementsOf(array: Value, type: ArrayType): Value[] {
  return flatNodes(nodesOf(array), type).map((node) => fromNode(node, type.element));
}

export function mapElements(array: Value, type: ArrayType, change: (node: JsonNode) => JsonNode): Json {
  const visit = (node: JsonNode): JsonNode => (isDimension(node, type) ? node.map(visit) : change(node));
  return Json.of(nodesOf(array).map(visit));
}

export function packArray(values: readonly Value[], element: PgType): Json {
  return Json.of(values.map((value) => toNode(value, element)));
}

export function packRecord(row: readonly Value[], fields: readonly RecordField[]): Json {
  return Json.of(fields.map(({ type }, at) => toNode(row[at], type)));
}

export function unpackRecord(record: Value, fields: readonly RecordField[]): Row {
  const nodes = record === null ? [] : nodesOf(record);
  return fields.map(({ type }, at) => fromNode(nodes[at], type));
}

const MOST_ELEMENTS = 10_000_000;

export function checkArraySize(size: number): void {
  if (size > MOST_ELEMENTS) fail('54000', `array size exceeds the maximum allowed (${MOST_ELEMENTS})`);
}

/** A copy with one element replaced. An array of one dimension grows to reach it. */
export function withElement(nodes: JsonArray, [index, ...rest]: readonly Value[], node: JsonNode): JsonArray {
  if (index === null) fail('22004', 'array subscript in assignment must not be null');
  const at = Number(index) - 1;
  const inner = nodes[at];
  if (at < 0 || (rest.length > 0 && !isJsonArray(inner)))
    fail('2202E', 'array subscript out of range', { hint: 'Arrays start at 1.' });
  checkArraySize(at);
  const copy = nodes.slice();
  while (copy.length < at) copy.push(null);
  copy[at] = rest.length > 0 ? withElement(inner as JsonArray, rest, node) : node;
  return copy;
}
