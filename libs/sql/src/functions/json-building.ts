import { isJsonArray, isJsonObject, JSON_TYPE, Json, type JsonNode, MAX_JSON_DEPTH } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import { documentTooDeep } from '../expressions/documents.ts';
import type { Evaluator, ScalarFunction } from '../expressions/expression.ts';
import { ANY_NUMBER, type Call, compileCall, type FunctionTable, readArgument } from './define.ts';
import { nodeArgument, positionsFrom } from './json-arguments.ts';

export function nullMemberName(): SqlError {
  return new SqlError(3158, 'JSON documents may not contain NULL member names.');
}

export function depthOf(node: JsonNode): number {
  let deepest = 0;
  if (isJsonArray(node) || isJsonObject(node))
    for (const child of node.values()) deepest = Math.max(deepest, depthOf(child));
  return deepest + 1;
}

/** Every function that nests values passes its result through here, so that no document grows without limit. */
export function checkedDocument(node: JsonNode): Json {
  if (depthOf(node) > MAX_JSON_DEPTH + 1) throw documentTooDeep();
  return Json.of(node);
}

function building(least: number, prepare: (call: Call) => Evaluator): ScalarFunction {
  return {
    arity: [least, ANY_NUMBER],
    compile: (args, context, name) => compileCall({ name, args, context }, [], JSON_TYPE, prepare),
  };
}

const jsonArray = building(0, (call) => {
  const elements = positionsFrom(call, 0).map((index) => nodeArgument(call, index));
  return (row) => checkedDocument(elements.map((element) => element(row)));
});

const jsonObject = building(0, (call) => {
  const pairs = positionsFrom(call, 0, 2).map(
    (index) => [readArgument(call, index, 'text'), nodeArgument(call, index + 1)] as const,
  );
  return (row) => {
    const members = new Map<string, JsonNode>();
    for (const [readKey, readValue] of pairs) {
      const key = readKey(row);
      if (key === null) throw nullMemberName();
      members.set(key, readValue(row));
    }
    return checkedDocument(members);
  };
});

export function asArray(node: JsonNode): readonly JsonNode[] {
  return isJsonArray(node) ? node : [node];
}

function mergePreserving(a: JsonNode, b: JsonNode): JsonNode {
  if (!isJsonObject(a) || !isJsonObject(b)) return [...asArray(a), ...asArray(b)];
  const merged = new Map(a);
  for (const [key, value] of b) {
    const earlier = merged.get(key);
    merged.set(key, earlier === undefined ? value : mergePreserving(earlier, value));
  }
  return merged;
}

/** RFC 7396. */
function applyPatch(target: JsonNode, patch: JsonNode): JsonNode {
  if (!isJsonObject(patch)) return patch;
  const patched = new Map(isJsonObject(target) ? target : []);
  for (const [key, value] of patch) {
    if (value === null) patched.delete(key);
    else patched.set(key, applyPatch(patched.get(key) ?? null, value));
  }
  return patched;
}

function merging(merge: (a: Json | null, b: Json | null) => Json | null): ScalarFunction {
  return building(2, (call) => {
    const documents = positionsFrom(call, 0).map((index) => readArgument(call, index, 'document'));
    return (row) => documents.map((document) => document(row)).reduce(merge);
  });
}

const mergePreserve = merging((a, b) => a && b && checkedDocument(mergePreserving(a.node, b.node)));

export const JSON_BUILDING: FunctionTable = {
  json_array: jsonArray,
  json_object: jsonObject,
  json_merge: mergePreserve,
  json_merge_preserve: mergePreserve,
  // A patch that is not an object replaces the target, even an unknown one.
  json_merge_patch: merging((a, b) => (b && isJsonObject(b.node) ? a && Json.of(applyPatch(a.node, b.node)) : b)),
};
