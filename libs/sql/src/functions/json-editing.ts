import { isJsonArray, isJsonObject, JSON_TYPE, Json, type JsonNode } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import type { ScalarFunction } from '../expressions/expression.ts';
import { ANY_NUMBER, type FunctionTable } from './define.ts';
import { nodeArgument, onDocument, pathArgument, pathArguments, positionsFrom } from './json-arguments.ts';
import { asArray, checkedDocument } from './json-building.ts';
import { childAt, type ExactStep, findExact, indexAt, parseExactPath } from './json-path.ts';

type Path = readonly ExactStep[];
type Edit = (root: JsonNode, path: Path, value: JsonNode) => JsonNode;

/** Copies the way to the value at `path`, and changes that value. If there is none, nothing changes. */
function changeAt(node: JsonNode, path: Path, change: (found: JsonNode) => JsonNode, depth = 0): JsonNode {
  if (depth === path.length) return change(node);
  const step = path[depth];
  const child = childAt(node, step);
  if (child === undefined) return node;
  const changed = changeAt(child, path, change, depth + 1);
  if (step.kind === 'member') return isJsonObject(node) ? new Map(node).set(step.key, changed) : node;
  return isJsonArray(node) ? node.with(indexAt(step.position, node.length), changed) : changed;
}

/** Changes the value that holds the path's last step. */
function changeParent(root: JsonNode, path: Path, change: (parent: JsonNode, step: ExactStep) => JsonNode): JsonNode {
  return changeAt(root, path.slice(0, -1), (parent) => change(parent, path[path.length - 1]));
}

/** A position past either end of an array adds the value at that end. */
function withChild(parent: JsonNode, step: ExactStep, value: JsonNode): JsonNode {
  if (step.kind === 'member') return isJsonObject(parent) ? new Map(parent).set(step.key, value) : parent;
  const elements = asArray(parent);
  return elements.toSpliced(Math.max(0, indexAt(step.position, elements.length)), 0, value);
}

function withoutChild(parent: JsonNode, step: ExactStep): JsonNode {
  if (childAt(parent, step) === undefined) return parent;
  if (step.kind === 'element')
    return isJsonArray(parent) ? parent.toSpliced(indexAt(step.position, parent.length), 1) : parent;
  return isJsonObject(parent) ? new Map([...parent].filter(([key]) => key !== step.key)) : parent;
}

const replace: Edit = (root, path, value) => changeAt(root, path, () => value);

const insert: Edit = (root, path, value) =>
  findExact(root, path) === undefined
    ? changeParent(root, path, (parent, step) => withChild(parent, step, value))
    : root;

const insertInArray: Edit = (root, path, value) => {
  if (path.at(-1)?.kind !== 'element')
    throw new SqlError(3165, 'A path expression is not a path to a cell in an array.');
  return changeParent(root, path, (parent, step) => (isJsonArray(parent) ? withChild(parent, step, value) : parent));
};

/** Takes pairs of a path and a value, and applies them from left to right. */
function editing(edit: Edit): ScalarFunction {
  return onDocument([3, ANY_NUMBER], JSON_TYPE, (call) => {
    const pairs = positionsFrom(call, 1, 2).map(
      (index) => [pathArgument(call, index, parseExactPath), nodeArgument(call, index + 1)] as const,
    );
    return (root, row) => {
      let edited = root;
      for (const [readPath, readValue] of pairs) {
        const path = readPath(row);
        if (path === null) return null;
        edited = edit(edited, path, readValue(row));
      }
      return checkedDocument(edited);
    };
  });
}

const remove = onDocument([2, ANY_NUMBER], JSON_TYPE, (call) => {
  const readPaths = pathArguments(call, 1, parseExactPath);
  return (root, row) => {
    const paths = readPaths(row);
    if (paths?.some((path) => path.length === 0))
      throw new SqlError(3153, "The path expression '$' is not allowed in this context.");
    return paths && Json.of(paths.reduce<JsonNode>((edited, path) => changeParent(edited, path, withoutChild), root));
  };
});

export const JSON_EDITING: FunctionTable = {
  json_set: editing((root, path, value) => (findExact(root, path) === undefined ? insert : replace)(root, path, value)),
  json_insert: editing(insert),
  json_replace: editing(replace),
  json_array_append: editing((root, path, value) => changeAt(root, path, (found) => [...asArray(found), value])),
  json_array_insert: editing(insertInArray),
  json_remove: remove,
};
