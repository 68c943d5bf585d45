import { compareCodePoints } from './collation.ts';
import { formatDouble } from './float-text.ts';
import {
  isJsonArray,
  isJsonObject,
  JsonDouble,
  type JsonNode,
  type JsonNumber,
  JsonOpaque,
  jsonNumberToDecimal,
  orderedKeys,
} from './json-node.ts';

function storedString(text: string): string {
  return JSON.stringify(text).replace(/[\u2028\u2029]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`);
}

/** Dolt holds numbers as doubles, and prints them as JavaScript does. Digits that a double would lose are kept. */
function storedNumber(node: JsonNumber): string {
  if (typeof node === 'number') return String(node);
  if (node instanceof JsonDouble) return Object.is(node.value, -0) ? '-0' : String(node.value);
  const exact = jsonNumberToDecimal(node).normalize();
  const nearest = new JsonDouble(exact.toNumber());
  const lossless = Number.isFinite(nearest.value) && jsonNumberToDecimal(nearest).compare(exact) === 0;
  return String(lossless ? nearest.value : exact);
}

/** Dolt's normal form: compact, with keys in byte order. */
export function storedJsonText(node: JsonNode): string {
  if (node === null || typeof node === 'boolean') return String(node);
  if (typeof node === 'string') return storedString(node);
  if (node instanceof JsonOpaque) return storedString(node.text);
  if (isJsonArray(node)) return `[${node.map(storedJsonText).join(',')}]`;
  if (!isJsonObject(node)) return storedNumber(node);
  const keys = [...node.keys()].sort(compareCodePoints);
  return `{${keys.map((key) => `${storedString(key)}:${storedJsonText(node.get(key) ?? null)}`).join(',')}}`;
}

/** As MySQL prints a document. With `indent` (a line break to start with), as JSON_PRETTY does. */
export function printJson(node: JsonNode, indent?: string): string {
  if (typeof node === 'string') return JSON.stringify(node);
  if (node instanceof JsonOpaque) return JSON.stringify(node.text);
  if (node instanceof JsonDouble) return formatDouble(node.value).replace(/^-?\d+$/, '$&.0');
  if (!isJsonArray(node) && !isJsonObject(node)) return String(node);
  const inner = indent && `${indent}  `;
  const items = isJsonArray(node)
    ? node.map((element) => printJson(element, inner))
    : orderedKeys(node).map((key) => `${JSON.stringify(key)}: ${printJson(node.get(key) ?? null, inner)}`);
  const body = inner && items.length > 0 ? inner + items.join(`,${inner}`) + indent : items.join(', ');
  return isJsonArray(node) ? `[${body}]` : `{${body}}`;
}
