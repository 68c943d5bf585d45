// SQL Server keeps JSON as the text that it was given, so values are read and changed by their place in that text.

import type { Value } from '@rowhouse/values';
import { type Node, type ParseError, parseTree } from 'jsonc-parser';
import { TsqlError } from '../errors.ts';
import { type DataType, isNumeric, LONG_TEXT } from '../types/data-type.ts';
import { publishedText } from '../types/published-text.ts';

export interface JsonPath {
  readonly strict: boolean;
  readonly append: boolean;
  readonly steps: readonly (string | number)[];
}

/** Text that is known to be JSON, and so is nested in other JSON and not quoted. */
export const JSON_TEXT: DataType = { ...LONG_TEXT, sql: { ...LONG_TEXT.sql, declared: 'tsql nvarchar json' } };

let last: { readonly text: string; readonly root: Node | ParseError } | undefined;
const LONGEST_REMEMBERED = 2 ** 20;

/** A row's document is often read by several calls in turn, so the last one is kept. */
export function tryParse(text: string): Node | ParseError {
  if (last?.text === text) return last.root;
  const errors: ParseError[] = [];
  const parsed = parseTree(text, errors, { disallowComments: true });
  const root = errors[0] ?? parsed;
  last = text.length <= LONGEST_REMEMBERED ? { text, root } : undefined;
  return root;
}

export const isContainer = ({ type }: Node): boolean => type === 'object' || type === 'array';

export function parseDocument(text: string): Node {
  const root = tryParse(text);
  if ('type' in root && isContainer(root)) return root;
  throw new TsqlError(
    13609,
    `JSON text is not properly formatted. Unexpected character '${text[root.offset] ?? '.'}' is found at position ${root.offset}.`,
  );
}

export function parsePath(text: string): JsonPath {
  const [head = '', append, mode] = /^\s*(append\s+)?(?:(lax|strict)\s+)?\$/i.exec(text) ?? [];
  const parts = [
    ...text
      .slice(head.length)
      .trimEnd()
      .matchAll(/\.([\p{L}\d_]+)|\."((?:[^"\\]|\\.)*)"|\[(\d+)\]/guy),
  ];
  const end = parts.reduce((length, [part]) => length + part.length, head.length);
  if (head === '' || end < text.trimEnd().length)
    throw new TsqlError(
      13607,
      `JSON path is not properly formatted. Unexpected character '${text[end] ?? '.'}' is found at position ${end}.`,
    );
  const steps = parts.map(([, bare, inQuotes, index]) => bare ?? inQuotes?.replace(/\\(.)/g, '$1') ?? Number(index));
  return { strict: mode?.toLowerCase() === 'strict', append: append !== undefined, steps };
}

/** An object's members, or an array's elements by their index. */
export function entriesOf({ type, children = [] }: Node): [string | number, Node][] {
  return children.map((child, at) =>
    type === 'array' || !child.children ? [at, child] : [child.children[0].value, child.children[1]],
  );
}

export function find(root: Node, { strict, steps }: JsonPath): Node | undefined {
  let node: Node | undefined = root;
  for (const step of steps) {
    if (typeof step === 'number') node = node?.type === 'array' ? node.children?.[step] : undefined;
    else
      node =
        node?.type === 'object'
          ? node.children?.find(({ children }) => children?.[0].value === step)?.children?.[1]
          : undefined;
  }
  if (!node && strict) throw new TsqlError(13608, 'Property cannot be found on the specified JSON path.');
  return node;
}

/** A string without its quotes, and all else as it is written. */
export function textOf(node: Node, document: string): string | null {
  if (node.type === 'null') return null;
  return node.type === 'string' ? node.value : document.slice(node.offset, node.offset + node.length);
}

/** JSON_VALUE, or JSON_QUERY if a container is wanted. */
export function extract(root: Node, document: string, path: JsonPath, wantsContainer: boolean): string | null {
  const node = find(root, path);
  if (!node || isContainer(node) === wantsContainer) return node ? textOf(node, document) : null;
  if (!path.strict) return null;
  throw wantsContainer
    ? new TsqlError(13624, 'Object or array cannot be found in the specified JSON path.')
    : new TsqlError(13623, 'Scalar value cannot be found in the specified JSON path.');
}

export const quoted = (text: string): string => JSON.stringify(text).replaceAll('/', '\\/');

export function jsonWriter(type: DataType): (value: Value) => string {
  const text = publishedText(type);
  const isBare = isNumeric(type) || type.sql.kind === 'json' || type.sql.declared === JSON_TEXT.sql.declared;
  return (value) => {
    if (value === null) return 'null';
    return type.name === 'bit' ? String(value !== 0) : isBare ? text(value) : quoted(text(value));
  };
}
