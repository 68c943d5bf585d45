import { isJsonArray, isJsonObject, type JsonNode, orderedKeys } from '@rowhouse/values';
import { SqlError } from '../errors.ts';

/** `fromEnd` marks `last - offset`. */
export interface ArrayPosition {
  readonly offset: number;
  readonly fromEnd: boolean;
}

/** A step that leads to one value at most. */
export type ExactStep =
  | { readonly kind: 'member'; readonly key: string }
  | { readonly kind: 'element'; readonly position: ArrayPosition };

type Step =
  | ExactStep
  | { readonly kind: 'range'; readonly from: ArrayPosition; readonly to: ArrayPosition }
  | { readonly kind: 'members' | 'elements' | 'descendants' };

export type JsonPath = readonly Step[];

/** A value that a path led to, and the way back from it to the root. */
export interface Found {
  readonly node: JsonNode;
  readonly parent?: Found;
  readonly key?: string | number;
}

const POSITION = String.raw`(\d+|last(?:\s*-\s*\d+)?)`;
const IDENTIFIER = String.raw`[\p{ID_Start}$_][\p{ID_Continue}$]*`;
const STEP = new RegExp(
  String.raw`\s*(?:\.\s*(\*(?!\*)|${IDENTIFIER}|"(?:[^"\\]|\\.)*")|\[\s*(?:(\*)|${POSITION}(?:\s+to\s+${POSITION})?)\s*\]|\*\*(?=\s*[.[]))`,
  'uy',
);
const PLAIN_KEY = new RegExp(`^${IDENTIFIER}$`, 'u');
const MAX_STEPS = 100;

function invalidPath(position: number): SqlError {
  return new SqlError(3143, `Invalid JSON path expression. The error is around character position ${position}.`);
}

function positionOf(text: string): ArrayPosition {
  return { offset: Number(text.replace(/\D/g, '')), fromEnd: text.startsWith('last') };
}

function stepOf({ 1: member, 2: anyElement, 3: first, 4: last, index }: RegExpExecArray): Step {
  if (member === '*') return { kind: 'members' };
  if (anyElement) return { kind: 'elements' };
  if (member) {
    try {
      return { kind: 'member', key: member.startsWith('"') ? JSON.parse(member) : member };
    } catch {
      throw invalidPath(index + 1);
    }
  }
  if (!first) return { kind: 'descendants' };
  if (!last) return { kind: 'element', position: positionOf(first) };
  const [from, to] = [positionOf(first), positionOf(last)];
  if (from.fromEnd === to.fromEnd && indexAt(from, 0) > indexAt(to, 0)) throw invalidPath(index + 1);
  return { kind: 'range', from, to };
}

export function parseJsonPath(input: string): JsonPath {
  const text = input.trim();
  if (!text.startsWith('$')) throw invalidPath(1);
  const steps: Step[] = [];
  for (let at = 1; at < text.length; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const match = STEP.exec(text);
    if (!match || steps.length === MAX_STEPS) throw invalidPath(at + 1);
    steps.push(stepOf(match));
  }
  return steps;
}

export function isExact(path: JsonPath): path is readonly ExactStep[] {
  return path.every(({ kind }) => kind === 'member' || kind === 'element');
}

export function parseExactPath(text: string): readonly ExactStep[] {
  const path = parseJsonPath(text);
  if (isExact(path)) return path;
  throw new SqlError(
    3149,
    'In this situation, path expressions may not contain the * and ** tokens or an array range.',
  );
}

/** May lie outside the array. */
export function indexAt({ offset, fromEnd }: ArrayPosition, length: number): number {
  return fromEnd ? length - 1 - offset : offset;
}

/** Anything but an array acts as an array of itself alone. */
export function childAt(node: JsonNode, step: ExactStep): JsonNode | undefined {
  if (step.kind === 'member') return isJsonObject(node) ? node.get(step.key) : undefined;
  if (isJsonArray(node)) return node[indexAt(step.position, node.length)];
  return indexAt(step.position, 1) === 0 ? node : undefined;
}

export function findExact(root: JsonNode, path: readonly ExactStep[]): JsonNode | undefined {
  let node: JsonNode | undefined = root;
  for (let at = 0; at < path.length && node !== undefined; at++) node = childAt(node, path[at]);
  return node;
}

function childrenOf(parent: Found): Found[] {
  const { node } = parent;
  if (isJsonArray(node)) return node.map((element, key) => ({ node: element, parent, key }));
  return isJsonObject(node) ? orderedKeys(node).map((key) => ({ node: node.get(key) ?? null, parent, key })) : [];
}

/** The value itself, then all that it holds, in document order. */
export function withDescendants(found: Found): Found[] {
  return [found, ...childrenOf(found).flatMap(withDescendants)];
}

function follow(parent: Found, step: Step): Found[] {
  const { node } = parent;
  switch (step.kind) {
    case 'descendants':
      return withDescendants(parent);
    case 'members':
      return isJsonObject(node) ? childrenOf(parent) : [];
    case 'elements':
      return isJsonArray(node) ? childrenOf(parent) : [];
    case 'member': {
      const child = childAt(node, step);
      return child === undefined ? [] : [{ node: child, parent, key: step.key }];
    }
    default: {
      const elements = isJsonArray(node) ? childrenOf(parent) : [parent];
      const [from, to] = step.kind === 'range' ? [step.from, step.to] : [step.position, step.position];
      return elements.slice(Math.max(0, indexAt(from, elements.length)), Math.max(0, indexAt(to, elements.length) + 1));
    }
  }
}

export function pathText({ parent, key }: Found): string {
  if (!parent) return '$';
  if (typeof key !== 'string') return `${pathText(parent)}[${key}]`;
  return `${pathText(parent)}.${PLAIN_KEY.test(key) ? key : JSON.stringify(key)}`;
}

export function distinctPlaces(found: readonly Found[]): Found[] {
  return [...new Map(found.map((place) => [pathText(place), place])).values()];
}

/** After `**`, several ways may lead to one value. It is given once, which also keeps the search small. */
export function locateAll(root: JsonNode, path: JsonPath): Found[] {
  let found: Found[] = [{ node: root }];
  let mayRepeat = false;
  for (const step of path) {
    found = found.flatMap((parent) => follow(parent, step));
    if (mayRepeat) found = distinctPlaces(found);
    mayRepeat ||= step.kind === 'descendants';
  }
  return found;
}

export function findAll(root: JsonNode, path: JsonPath): JsonNode[] {
  if (!isExact(path)) return locateAll(root, path).map(({ node }) => node);
  const node = findExact(root, path);
  return node === undefined ? [] : [node];
}
