import {
  compareJsonNodes,
  isJsonArray,
  isJsonObject,
  type Json,
  type JsonArray,
  type JsonNode,
  type JsonObject,
  orderedKeys,
  type Value,
} from '@rowhouse/values';
import { fail } from '../errors.ts';
import type { Clock } from '../types/datetime.ts';
import { formatJsonb, jsonKind, parseJsonNode, writtenMembers } from '../types/json.ts';
import { toJsonText, toText } from '../types/text.ts';
import type { PgType } from '../types/types.ts';
import { type Builtin, type Call, define, defineLenient, defineSet } from './define.ts';

type Step = string | number | null;

export function toJsonb(value: Value, type: PgType, clock: Clock): JsonNode {
  return value !== null && type.kind === 'jsonb' ? (value as Json).node : parseJsonNode(toJsonText(value, type, clock));
}

export function keyText(key: Value, type: PgType, clock: Clock): string {
  return key === null ? fail('22004', 'null value not allowed for object key') : toText(key, type, clock);
}

const isContainer = (node: JsonNode): boolean => isJsonArray(node) || isJsonObject(node);
const indexIn = (array: JsonArray, step: Step): number =>
  /^-?\d+$/.test(String(step)) ? Number(step) + (Number(step) < 0 ? array.length : 0) : Number.NaN;

export function memberOf(node: JsonNode | undefined, step: Step): JsonNode | undefined {
  if (isJsonArray(node)) return node[indexIn(node, step)];
  return isJsonObject(node) && typeof step === 'string' ? node.get(step) : undefined;
}

function writtenMemberOf(text: string | undefined, step: Step): string | undefined {
  const members = text === undefined ? [] : writtenMembers(text);
  return (
    typeof members[0]?.[0] === 'number' ? members[indexIn(members, step)] : members.findLast(([key]) => key === step)
  )?.[1];
}

const textOf = (node: JsonNode | undefined): string | null | undefined =>
  node === undefined || node === null || typeof node === 'string' ? node : formatJsonb(node);
const textOfWritten = (text: string | undefined): string | null | undefined =>
  text === 'null' || text?.startsWith('"') ? JSON.parse(text) : text;

const asArray = (node: JsonNode): JsonArray =>
  isJsonArray(node)
    ? node
    : fail('22023', `cannot extract elements from ${isJsonObject(node) ? 'an object' : 'a scalar'}`);
const asObject = (node: JsonNode): JsonObject =>
  isJsonObject(node) ? node : fail('22023', `cannot take the keys of ${isJsonArray(node) ? 'an array' : 'a scalar'}`);

function writtenOf(text: string, check: (node: JsonNode) => unknown): [string | number, string][] {
  check(parseJsonNode(text));
  return writtenMembers(text);
}

function contains(whole: JsonNode | undefined, part: JsonNode): boolean {
  if (isJsonObject(part))
    return isJsonObject(whole) && part.entries().every(([key, value]) => contains(whole.get(key), value));
  if (isJsonArray(part))
    return isJsonArray(whole) && part.every((wanted) => whole.some((member) => contains(member, wanted)));
  return whole !== undefined && compareJsonNodes(whole, part) === 0;
}

/** At the top, an array also contains a bare member. */
const containsAtTop = (whole: JsonNode, part: JsonNode): boolean =>
  contains(whole, isJsonArray(whole) && !isContainer(part) ? [part] : part);
const hasKey = (node: JsonNode, key: string | null): boolean =>
  key !== null && (isJsonObject(node) ? node.has(key) : [node].flat().includes(key));

type Edit =
  | { readonly how: 'replace' | 'set' | 'before' | 'after'; readonly value: JsonNode }
  | { readonly how: 'delete' };

/** Changes what the path ends at. A path that leads nowhere changes nothing. */
export function edited(node: JsonNode, [step, ...rest]: readonly Step[], edit: Edit): JsonNode {
  if (step === undefined) return node;
  if (step === null) fail('22004', 'a path element is null');
  if (isJsonArray(node) && Number.isNaN(indexIn(node, step)))
    fail('22P02', `path element is not an integer: "${step}"`);
  const member = memberOf(node, step);
  if (member === undefined && (rest.length > 0 || edit.how === 'replace' || edit.how === 'delete')) return node;
  const change: Edit = rest.length > 0 ? { how: 'set', value: edited(member as JsonNode, rest, edit) } : edit;
  const inserts = change.how === 'before' || change.how === 'after';
  if (isJsonArray(node)) {
    const at = indexIn(node, step);

    if (change.how === 'delete') return node.toSpliced(at, 1);
    return node.toSpliced(Math.max(at + Number(change.how === 'after'), 0), inserts || at < 0 ? 0 : 1, change.value);
  }
  if (!isJsonObject(node)) return node;
  if (inserts && member !== undefined)
    fail('22023', 'cannot replace existing key', { hint: 'Try using the function jsonb_set to replace key value.' });
  const copy = new Map(node);
  if (change.how === 'delete') copy.delete(String(step));
  else copy.set(String(step), change.value);
  return copy;
}

function without(node: JsonNode, keys: readonly (string | null)[]): JsonNode {
  if (isJsonObject(node)) return new Map(node.entries().filter(([key]) => !keys.includes(key)));
  return isJsonArray(node)
    ? node.filter((member) => typeof member !== 'string' || !keys.includes(member))
    : fail('22023', 'cannot delete from scalar');
}

function withoutNulls(node: JsonNode): JsonNode {
  if (isJsonArray(node)) return node.map(withoutNulls);
  return isJsonObject(node)
    ? new Map(node.entries().flatMap(([key, value]) => (value === null ? [] : [[key, withoutNulls(value)] as const])))
    : node;
}

function compactText(node: JsonNode): string {
  if (isJsonArray(node)) return `[${node.map(compactText).join()}]`;
  return isJsonObject(node)
    ? `{${[...node].map(([key, value]) => `${JSON.stringify(key)}:${compactText(value)}`).join()}}`
    : formatJsonb(node);
}

function pairsOf<Member>(
  values: readonly Value[],
  { types, session }: Call,
  convert: (value: Value, type: PgType, clock: Clock) => Member,
): [string, Member][] {
  if (values.length % 2 === 1) fail('22023', 'argument list must have even number of elements');
  return values.flatMap((key, at): [string, Member][] =>
    at % 2 === 1 ? [] : [[keyText(key, types[at], session), convert(values[at + 1], types[at + 1], session)]],
  );
}

const follow = (node: JsonNode, path: readonly Step[]): JsonNode | undefined =>
  path.reduce<JsonNode | undefined>(memberOf, node);
const followWritten = (text: string, path: readonly Step[]): string | undefined =>
  path.reduce<string | undefined>(writtenMemberOf, text);
/** Unlike a path's step, a key never reads an array. */
const byKey = (node: JsonNode, step: Step): JsonNode | undefined =>
  isJsonArray(node) && typeof step === 'string' ? undefined : memberOf(node, step);
const writtenByKey = (text: string, step: Step): string | undefined =>
  typeof step === 'string' && /^\s*\[/.test(text) ? undefined : writtenMemberOf(text, step);
const editable = (node: JsonNode): JsonNode =>
  isContainer(node) ? node : fail('22023', 'cannot follow a path in a scalar');
const entriesOf = (node: JsonNode): [string, JsonNode][] =>
  orderedKeys(asObject(node)).map((key) => [key, memberOf(node, key) as JsonNode]);

export const JSON_FUNCTIONS: readonly Builtin[] = [
  ...(['text', 'int4'] as const).flatMap((kind) => [
    define('->', ['jsonb', kind], 'jsonb', (node, step) => byKey(node, step)),
    define('->>', ['jsonb', kind], 'text', (node, step) => textOf(byKey(node, step))),
    define('->', ['json', kind], 'json', (text, step) => writtenByKey(text, step)),
    define('->>', ['json', kind], 'text', (text, step) => textOfWritten(writtenByKey(text, step))),
  ]),
  ...(
    [
      ['#>', '#>>', '#>', '#>>', 'text[]'],
      ['jsonb_extract_path', 'jsonb_extract_path_text', 'json_extract_path', 'json_extract_path_text', 'text...'],
    ] as const
  ).flatMap(([node, nodeText, written, writtenText, path]) => [
    define(node, ['jsonb', path], 'jsonb', (document, steps) => follow(document, steps)),
    define(nodeText, ['jsonb', path], 'text', (document, steps) => textOf(follow(document, steps))),
    define(written, ['json', path], 'json', (text, steps) => followWritten(text, steps)),
    define(writtenText, ['json', path], 'text', (text, steps) => textOfWritten(followWritten(text, steps))),
  ]),
  define('@> jsonb_contains', ['jsonb', 'jsonb'], 'bool', (whole, part) => containsAtTop(whole, part)),
  define('<@', ['jsonb', 'jsonb'], 'bool', (part, whole) => containsAtTop(whole, part)),
  define('? jsonb_exists', ['jsonb', 'text'], 'bool', (node, key) => hasKey(node, key)),
  define('?|', ['jsonb', 'text[]'], 'bool', (node, keys) => keys.some((key) => hasKey(node, key))),
  define('?&', ['jsonb', 'text[]'], 'bool', (node, keys) => keys.every((key) => hasKey(node, key))),
  define('||', ['jsonb', 'jsonb'], 'jsonb', (a, b) =>
    isJsonObject(a) && isJsonObject(b) ? new Map([...a, ...b]) : [a, b].flat(),
  ),
  define('-', ['jsonb', 'text'], 'jsonb', (node, key) => without(node, [key])),
  define('-', ['jsonb', 'text[]'], 'jsonb', (node, keys) => without(node, keys)),
  define('-', ['jsonb', 'int4'], 'jsonb', (node, at) => edited(asArray(node), [at], { how: 'delete' })),
  define('#-', ['jsonb', 'text[]'], 'jsonb', (node, path) => edited(editable(node), path, { how: 'delete' })),
  define('jsonb_set', ['jsonb', 'text[]', 'jsonb', 'bool?'], 'jsonb', (node, path, value, creates = true) =>
    edited(editable(node), path, { how: creates ? 'set' : 'replace', value }),
  ),
  define('jsonb_insert', ['jsonb', 'text[]', 'jsonb', 'bool?'], 'jsonb', (node, path, value, after) =>
    edited(editable(node), path, { how: after ? 'after' : 'before', value }),
  ),
  define('jsonb_strip_nulls', ['jsonb'], 'jsonb', (node) => withoutNulls(node)),
  define('json_strip_nulls', ['json'], 'json', (text) => compactText(withoutNulls(parseJsonNode(text)))),
  define('jsonb_pretty', ['jsonb'], 'text', (node) => formatJsonb(node, '\n')),
  define('jsonb_typeof', ['jsonb'], 'text', (node) => jsonKind(node)),
  define('json_typeof', ['json'], 'text', (text) => jsonKind(parseJsonNode(text))),
  define('jsonb_array_length', ['jsonb'], 'int4', (node) => asArray(node).length),
  define('json_array_length', ['json'], 'int4', (text) => asArray(parseJsonNode(text)).length),
  define('to_json row_to_json array_to_json', ['any'], 'json', (value, { types, session }) =>
    toJsonText(value, types[0], session),
  ),
  define('to_jsonb', ['any'], 'jsonb', (value, { types, session }) => toJsonb(value, types[0], session)),
  defineLenient('jsonb_build_object', ['any...'], 'jsonb', (values, call) => new Map(pairsOf(values, call, toJsonb))),
  defineLenient(
    'json_build_object',
    ['any...'],
    'json',
    (values, call) =>
      `{${pairsOf(values, call, toJsonText)
        .map(([key, text]) => `${JSON.stringify(key)} : ${text}`)
        .join(', ')}}`,
  ),
  defineLenient('jsonb_build_array', ['any...'], 'jsonb', (values, { types, session }) =>
    values.map((value, at) => toJsonb(value, types[at], session)),
  ),
  defineLenient(
    'json_build_array',
    ['any...'],
    'json',
    (values, { types, session }) => `[${values.map((value, at) => toJsonText(value, types[at], session)).join(', ')}]`,
  ),
  define('jsonb_object', ['text[]', 'text[]'], 'jsonb', (keys, values) =>
    keys.length === values.length
      ? new Map(keys.map((key, at) => [key ?? fail('22004', 'null value not allowed for object key'), values[at]]))
      : fail('2202E', 'mismatched array dimensions'),
  ),
  defineSet('jsonb_array_elements', ['jsonb'], { value: 'jsonb' }, (node) => asArray(node).map((member) => [member])),
  defineSet('jsonb_array_elements_text', ['jsonb'], { value: 'text' }, (node) =>
    asArray(node).map((member) => [textOf(member)]),
  ),
  defineSet('json_array_elements', ['json'], { value: 'json' }, (text) =>
    writtenOf(text, asArray).map(([, member]) => [member]),
  ),
  defineSet('json_array_elements_text', ['json'], { value: 'text' }, (text) =>
    writtenOf(text, asArray).map(([, member]) => [textOfWritten(member)]),
  ),
  defineSet('jsonb_each', ['jsonb'], { key: 'text', value: 'jsonb' }, (node) => entriesOf(node)),
  defineSet('jsonb_each_text', ['jsonb'], { key: 'text', value: 'text' }, (node) =>
    entriesOf(node).map(([key, value]) => [key, textOf(value)]),
  ),
  defineSet('json_each', ['json'], { key: 'text', value: 'json' }, (text) => writtenOf(text, asObject)),
  defineSet('json_each_text', ['json'], { key: 'text', value: 'text' }, (text) =>
    writtenOf(text, asObject).map(([key, value]) => [key, textOfWritten(value)]),
  ),
  defineSet('jsonb_object_keys', ['jsonb'], 'text', (node) => entriesOf(node)),
  defineSet('json_object_keys', ['json'], 'text', (text) => writtenOf(text, asObject)),
];
