import { compareJsonNodes, isJsonObject, Json, type JsonNode } from '@rowhouse/values';
import { sideToTake } from './outcome.ts';

const CONFLICT = Symbol('conflict');

/** `undefined` is a member that is not there. */
type Member = JsonNode | undefined;

function sameMember(a: Member, b: Member): boolean {
  return a === undefined || b === undefined ? a === b : compareJsonNodes(a, b) === 0;
}

function mergeMember(base: Member, ours: Member, theirs: Member): Member | typeof CONFLICT {
  if (!isJsonObject(base) || !isJsonObject(ours) || !isJsonObject(theirs)) {
    const side = sideToTake(base, ours, theirs, sameMember);
    return side ? { ours, theirs }[side] : CONFLICT;
  }
  const merged = new Map<string, JsonNode>();
  for (const key of new Set([...ours.keys(), ...theirs.keys()])) {
    const member = mergeMember(base.get(key), ours.get(key), theirs.get(key));
    if (member === CONFLICT) return CONFLICT;
    if (member !== undefined) merged.set(key, member);
  }
  return merged;
}

/** Objects merge member by member; an array is one value, since its elements have no identity. `undefined` is a conflict. */
export function mergeJson(base: Json, ours: Json, theirs: Json): Json | undefined {
  const merged = mergeMember(base.node, ours.node, theirs.node);
  return merged === CONFLICT || merged === undefined ? undefined : Json.of(merged);
}
