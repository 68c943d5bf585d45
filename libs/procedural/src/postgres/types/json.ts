import {
  Decimal,
  isJsonArray,
  isJsonNumber,
  isJsonObject,
  type JsonNode,
  JsonOpaque,
  jsonNumberToDecimal,
  MAX_JSON_DEPTH,
  orderedKeys,
} from '@rowhouse/values';
import { type Node, parseTree } from 'jsonc-parser';
import { fail } from '../errors.ts';

/** Keeps a number's digits, which `JSON.parse` alone would round to a double. */
function exactNumbers(_key: string, value: unknown, parsed?: { source?: string }): unknown {
  if (typeof value !== 'number') return value;
  const exact = Decimal.parse(parsed?.source ?? '') as Decimal;
  return exact.scale === 0 ? exact.coefficient : exact;
}

function nodeOf(value: unknown, depth: number): JsonNode {
  if (typeof value !== 'object' || value === null || value instanceof Decimal) return value as JsonNode;
  if (depth >= MAX_JSON_DEPTH) fail('54001', `a JSON document may nest at most ${MAX_JSON_DEPTH} deep`);
  if (Array.isArray(value)) return value.map((item) => nodeOf(item, depth + 1));
  return new Map(Object.entries(value).map(([key, item]) => [key, nodeOf(item, depth + 1)]));
}

export function parseJsonNode(text: string): JsonNode {
  try {
    return nodeOf(JSON.parse(text, exactNumbers), 0);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return fail('22P02', 'invalid input syntax for type json', { detail: `${error.message}.` });
  }
}

/** With `indent` (a line break to start with), as `jsonb_pretty` prints. */
export function formatJsonb(node: JsonNode, indent?: string): string {
  const inner = indent && `${indent}    `;
  const list = (open: string, items: string[], close: string): string =>
    inner ? open + items.map((item) => inner + item).join(',') + indent + close : open + items.join(', ') + close;
  if (isJsonArray(node))
    return list(
      '[',
      node.map((item) => formatJsonb(item, inner)),
      ']',
    );
  if (isJsonObject(node)) {
    return list(
      '{',
      orderedKeys(node).map((key) => `${JSON.stringify(key)}: ${formatJsonb(node.get(key) ?? null, inner)}`),
      '}',
    );
  }
  if (isJsonNumber(node)) return jsonNumberToDecimal(node).toString();
  return JSON.stringify(node instanceof JsonOpaque ? node.text : node);
}

export function jsonKind(node: JsonNode): string {
  if (node === null) return 'null';
  if (isJsonArray(node)) return 'array';
  if (isJsonObject(node)) return 'object';
  return isJsonNumber(node) ? 'number' : typeof node === 'boolean' ? 'boolean' : 'string';
}

/** The members of a `json` object or array, as they were written. */
export function writtenMembers(text: string): [key: string | number, text: string][] {
  const written = ({ offset, length }: Node): string => text.slice(offset, offset + length);
  return (parseTree(text)?.children ?? []).map((child, at) =>
    child.type === 'property' && child.children
      ? [child.children[0].value, written(child.children[1])]
      : [at, written(child)],
  );
}
