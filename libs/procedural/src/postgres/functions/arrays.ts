import { compareJsonNodes, isJsonArray, type JsonArray, type JsonNode, type Value } from '@rowhouse/values';
import { fail } from '../errors.ts';
import { checkArraySize, flatNodes, fromNode, isDimension, toNode } from '../types/containers.ts';
import { toText } from '../types/text.ts';
import type { ArrayType, EnumType } from '../types/types.ts';
import { type Builtin, type Call, define, defineLenient, defineSet } from './define.ts';

const arrayType = ({ types }: Call): ArrayType => types.find((type) => type.kind === 'array') as ArrayType;
const nodeOf = (value: Value, call: Call): JsonNode => toNode(value, arrayType(call).element);
const flat = (nodes: JsonArray, call: Call): JsonArray => flatNodes(nodes, arrayType(call));
const isSame = (a: JsonNode, b: JsonNode): boolean => a === b || compareJsonNodes(a, b) === 0;
const holds = (nodes: JsonArray, wanted: JsonNode): boolean =>
  wanted !== null && nodes.some((node) => isSame(node, wanted));
const holdsAll = (whole: JsonArray, part: JsonArray, call: Call): boolean =>
  flat(part, call).every((node) => holds(flat(whole, call), node));

function sizes(nodes: JsonArray, call: Call): number[] {
  const [first] = nodes;
  return nodes.length === 0 ? [] : [nodes.length, ...(isDimension(first, arrayType(call)) ? sizes(first, call) : [])];
}

function joined(a: JsonArray | null, b: JsonArray | null): JsonArray | null {
  checkArraySize((a?.length ?? 0) + (b?.length ?? 0));
  return a && b ? [...a, ...b] : (a ?? b);
}

function concatenated(a: JsonArray | null, b: JsonArray | null, call: Call): JsonArray | null {
  if (!a?.length || !b?.length) return joined(a, b);
  const deeper = sizes(a, call).length - sizes(b, call).length;
  return joined(deeper < 0 ? [a] : a, deeper > 0 ? [b] : b);
}

const positionsOf = (nodes: JsonArray, value: Value, call: Call): number[] =>
  nodes.flatMap((node, at) => (isSame(node, nodeOf(value, call)) ? at + 1 : []));
const membersOf = ({ types }: Call): readonly string[] => (types[0] as EnumType).members;

export const ARRAYS: readonly Builtin[] = [
  defineLenient('|| array_cat', ['array', 'array'], 'array', concatenated),
  defineLenient('|| array_append', ['array', 'element'], 'array', (nodes, value, call) =>
    joined(nodes, [nodeOf(value, call)]),
  ),
  defineLenient('|| array_prepend', ['element', 'array'], 'array', (value, nodes, call) =>
    joined([nodeOf(value, call)], nodes),
  ),
  define('@>', ['array', 'array'], 'bool', holdsAll),
  define('<@', ['array', 'array'], 'bool', (part, whole, call) => holdsAll(whole, part, call)),
  define('&&', ['array', 'array'], 'bool', (a, b, call) => flat(a, call).some((node) => holds(flat(b, call), node))),
  define(
    'array_length array_upper',
    ['array', 'int4'],
    'int4',
    (nodes, dimension, call) => sizes(nodes, call)[dimension - 1],
  ),
  define('array_lower', ['array', 'int4'], 'int4', (nodes, dimension, call) => sizes(nodes, call)[dimension - 1] && 1),
  define('array_ndims', ['array'], 'int4', (nodes, call) => sizes(nodes, call).length || null),
  define(
    'array_dims',
    ['array'],
    'text',
    (nodes, call) =>
      sizes(nodes, call)
        .map((size) => `[1:${size}]`)
        .join('') || null,
  ),
  define('cardinality', ['array'], 'int4', (nodes, call) => flat(nodes, call).length),
  defineLenient(
    'array_position',
    ['array', 'element', 'int4?'],
    'int4',
    (nodes, value, from, call) => nodes && positionsOf(nodes, value, call).find((at) => at >= (from ?? 1)),
  ),
  defineLenient(
    'array_positions',
    ['array', 'element'],
    'int4[]',
    (nodes, value, call) => nodes && positionsOf(nodes, value, call),
  ),
  defineLenient('array_remove', ['array', 'element'], 'array', (nodes, value, call) =>
    nodes?.filter((node) => !isSame(node, nodeOf(value, call))),
  ),
  defineLenient('array_replace', ['array', 'element', 'element'], 'array', (nodes, from, to, call) =>
    nodes?.map((node) => (isSame(node, nodeOf(from, call)) ? nodeOf(to, call) : node)),
  ),
  define('trim_array', ['array', 'int4'], 'array', (nodes, count) =>
    count < 0 || count > nodes.length
      ? fail('2202E', `number of elements to trim must be between 0 and ${nodes.length}`)
      : nodes.slice(0, nodes.length - count),
  ),
  defineLenient('array_fill', ['element', 'int4[]'], 'array', (value, counts, { types }) => {
    if (!counts || counts.some((count) => count === null || count < 0))
      fail('22004', 'dimension values must be given, and not negative');
    checkArraySize(counts.reduce((product: number, count) => product * Number(count), 1));
    const filled = counts.reduceRight(
      (inner: JsonNode, count) => new Array(Number(count)).fill(inner),
      toNode(value, types[0]),
    );
    return isJsonArray(filled) ? filled : [];
  }),
  defineLenient('array_to_string', ['array', 'text', 'text?'], 'text', (nodes, separator, nullText, call) => {
    const { element } = arrayType(call);
    if (!nodes || separator === null) return null;
    return flat(nodes, call)
      .flatMap((node) => (node === null ? (nullText ?? []) : toText(fromNode(node, element), element, call.session)))
      .join(separator);
  }),
  defineSet('unnest', ['array'], 'element', (nodes, call) =>
    flat(nodes, call).map((node) => [fromNode(node, arrayType(call).element)]),
  ),
  defineSet('generate_subscripts', ['array', 'int4'], 'int4', (nodes, dimension, call) =>
    Array.from({ length: sizes(nodes, call)[dimension - 1] ?? 0 }, (_, at) => [at + 1]),
  ),
  defineLenient('enum_range', ['anyenum'], 'array', (_, call) => membersOf(call)),
  defineLenient('enum_first', ['anyenum'], 'element', () => 1),
  defineLenient('enum_last', ['anyenum'], 'element', (_, call) => membersOf(call).length),
];
