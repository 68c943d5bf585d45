import { compareCodePoints } from './collation.ts';
import { Decimal } from './decimal.ts';
import type { Integer } from './integer.ts';

/** Sets a double apart from an integer: `1.0` and `1` are equal, but print differently. */
export class JsonDouble {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }
}

/** A date, time or blob that SQL put in a document. It keeps its type until the document is stored. */
export class JsonOpaque {
  readonly type: 'DATE' | 'TIME' | 'DATETIME' | 'BLOB';
  readonly text: string;

  constructor(type: JsonOpaque['type'], text: string) {
    this.type = type;
    this.text = text;
  }
}

export type JsonNumber = Integer | JsonDouble | Decimal;
export type JsonObject = ReadonlyMap<string, JsonNode>;
export type JsonArray = readonly JsonNode[];

/** Nodes are never changed: an edit copies the path to what it changes. */
export type JsonNode = null | boolean | string | JsonNumber | JsonOpaque | JsonArray | JsonObject;

export function isJsonArray(node: JsonNode | undefined): node is JsonArray {
  return Array.isArray(node);
}

export function isJsonObject(node: JsonNode | undefined): node is JsonObject {
  return node instanceof Map;
}

export function isJsonNumber(node: JsonNode | undefined): node is JsonNumber {
  return typeof node === 'number' || typeof node === 'bigint' || node instanceof JsonDouble || node instanceof Decimal;
}

export function jsonNumberToDecimal(node: JsonNumber): Decimal {
  if (node instanceof JsonDouble) return Decimal.fromNumber(node.value);
  return node instanceof Decimal ? node : new Decimal(node);
}

/** MySQL's order of keys: the shorter first, then bytewise. */
export function orderedKeys(object: JsonObject): string[] {
  return [...object.keys()].sort((a, b) => Buffer.byteLength(a) - Buffer.byteLength(b) || compareCodePoints(a, b));
}

const OPAQUE_RANKS = { DATE: 6, TIME: 7, DATETIME: 8, BLOB: 9 } as const;

function typeRank(node: JsonNode): number {
  if (node === null) return 0;
  if (typeof node === 'string') return 2;
  if (typeof node === 'boolean') return 5;
  if (isJsonNumber(node)) return 1;
  if (node instanceof JsonOpaque) return OPAQUE_RANKS[node.type];
  return isJsonArray(node) ? 4 : 3;
}

function compareArrays(a: JsonArray, b: JsonArray): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    const order = compareJsonNodes(a[at], b[at]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

function flatten(object: JsonObject): JsonNode[] {
  return orderedKeys(object).flatMap((key) => [key, object.get(key) ?? null]);
}

/** MySQL's order: by type first, then by value. */
export function compareJsonNodes(a: JsonNode, b: JsonNode): number {
  if (a === b) return 0;
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  if (typeof a === 'string' && typeof b === 'string') return compareCodePoints(a, b);
  if (isJsonNumber(a) && isJsonNumber(b)) return jsonNumberToDecimal(a).compare(jsonNumberToDecimal(b));
  if (isJsonArray(a) && isJsonArray(b)) return compareArrays(a, b);
  if (isJsonObject(a) && isJsonObject(b)) return a.size - b.size || compareArrays(flatten(a), flatten(b));
  const byType = typeRank(a) - typeRank(b);
  if (byType !== 0) return byType;
  return a instanceof JsonOpaque && b instanceof JsonOpaque ? compareCodePoints(a.text, b.text) : Number(a) - Number(b);
}
