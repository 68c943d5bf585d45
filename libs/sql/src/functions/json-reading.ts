import {
  BIGINT,
  characterCount,
  compareJsonNodes,
  Decimal,
  isJsonArray,
  isJsonObject,
  isText,
  JSON_TYPE,
  Json,
  JsonDouble,
  type JsonNode,
  JsonOpaque,
  JsonSyntaxError,
  LOB_BYTES,
  orderedKeys,
  printJson,
  type SqlType,
  TRUTH,
  type Value,
  varchar,
} from '@rowhouse/values';
import { SqlError, wrongArguments } from '../errors.ts';
import { derivationOf } from '../expressions/coercibility.ts';
import { parseDocument } from '../expressions/documents.ts';
import type { Evaluator, ScalarFunction } from '../expressions/expression.ts';
import { fitsBigint } from '../expressions/numbers.ts';
import { isStringLike, stringType } from '../expressions/strings.ts';
import { ANY_NUMBER, type Call, compileCall, define, type FunctionTable, overloaded, readArgument } from './define.ts';
import { nodeArgument, onDocument, pathArgument, pathArguments } from './json-arguments.ts';
import { asArray, depthOf } from './json-building.ts';
import {
  distinctPlaces,
  findAll,
  findExact,
  isExact,
  locateAll,
  parseExactPath,
  parseJsonPath,
  pathText,
  withDescendants,
} from './json-path.ts';
import { likeMatcher } from './like.ts';

const JSON_COLLATION = 'utf8mb4_bin';
const JSON_TEXT = stringType(LOB_BYTES.long, JSON_COLLATION);

/** One exact path gives its value. Anything that could match several gives an array. */
const extract = onDocument([2, ANY_NUMBER], JSON_TYPE, (call) => {
  const readPaths = pathArguments(call, 1, parseJsonPath);
  return (root, row) => {
    const paths = readPaths(row) ?? [];
    const found = paths.length === 1 ? findAll(root, paths[0]) : paths.flatMap((path) => findAll(root, path));
    if (found.length === 0) return null;
    return Json.of(paths.length === 1 && isExact(paths[0]) ? found[0] : found);
  };
});

export function unquotedText(node: JsonNode): string {
  return typeof node === 'string' ? node : node instanceof JsonOpaque ? node.text : printJson(node);
}

function requiringString(definition: ScalarFunction): ScalarFunction {
  return overloaded([1, 1], ([{ type }], name) => {
    if (isStringLike(type) || type.kind === 'null') return definition;
    throw new SqlError(3064, `Incorrect type for argument 1 in function ${name}.`);
  });
}

const unquoteDocument = define(['document'], JSON_TEXT, ({ node }) => unquotedText(node));

const unquoteText = requiringString(
  define(['text'], JSON_TEXT, (text, { name }) => {
    if (text.length < 2 || !text.startsWith('"') || !text.endsWith('"')) return text;
    const refuse = (error: JsonSyntaxError) =>
      new SqlError(3141, `Invalid JSON text in argument 1 to function ${name}: ${error.message}.`);
    return unquotedText(parseDocument(text, refuse).node);
  }),
);

/** Describes the document, or the value at an optional path. */
function describing(gives: SqlType, describe: (node: JsonNode) => Value): ScalarFunction {
  return onDocument([1, 2], gives, (call) => {
    const readPath = call.args.length > 1 ? pathArgument(call, 1, parseExactPath) : () => [];
    return (root, row) => {
      const path = readPath(row);
      const node = path === null ? undefined : findExact(root, path);
      return node === undefined ? null : describe(node);
    };
  });
}

function typeOf(node: JsonNode): string {
  if (node === null) return 'NULL';
  if (node instanceof JsonOpaque) return node.type;
  if (node instanceof JsonDouble) return 'DOUBLE';
  if (node instanceof Decimal) return 'DECIMAL';
  if (typeof node === 'object') return isJsonArray(node) ? 'ARRAY' : 'OBJECT';
  if (typeof node === 'string' || typeof node === 'boolean') return (typeof node).toUpperCase();
  return fitsBigint(node, false) ? 'INTEGER' : fitsBigint(node, true) ? 'UNSIGNED INTEGER' : 'DECIMAL';
}

function isValid(text: string): boolean {
  try {
    Json.parse(text);
    return true;
  } catch (error) {
    if (error instanceof JsonSyntaxError) return false;
    throw error;
  }
}

export function sameNode(a: JsonNode, b: JsonNode | undefined): boolean {
  return b !== undefined && compareJsonNodes(a, b) === 0;
}

function contains(target: JsonNode, candidate: JsonNode): boolean {
  if (isJsonArray(target)) {
    return asArray(candidate).every((wanted) =>
      target.some((element) => (isJsonArray(wanted) && !isJsonArray(element) ? false : contains(element, wanted))),
    );
  }
  if (!isJsonObject(target) || !isJsonObject(candidate)) return sameNode(target, candidate);
  return [...candidate].every(([key, wanted]) => target.has(key) && contains(target.get(key) ?? null, wanted));
}

const jsonContains = onDocument([2, 3], TRUTH, (call) => {
  const readCandidate = readArgument(call, 1, 'document');
  const readPath = call.args.length > 2 ? pathArgument(call, 2, parseExactPath) : () => [];
  return (root, row) => {
    const [candidate, path] = [readCandidate(row), readPath(row)];
    const target = path === null ? undefined : findExact(root, path);
    return candidate === null || target === undefined ? null : Number(contains(target, candidate.node));
  };
});

function overlaps(a: JsonNode, b: JsonNode): boolean {
  if (isJsonObject(a) && isJsonObject(b)) return [...a].some(([key, value]) => sameNode(value, b.get(key)));
  const keys = new Set(asArray(a).map((element) => Json.of(element).toStored()));
  return asArray(b).some((element) => keys.has(Json.of(element).toStored()));
}

const memberOf: ScalarFunction = {
  arity: [2, 2],
  compile: (args, context, name) =>
    compileCall({ name, args, context }, [], TRUTH, (call): Evaluator => {
      const [readValue, readArray] = [nodeArgument(call, 0), readArgument(call, 1, 'document')];
      return (row) => {
        const [value, array] = [readValue(row), readArray(row)];
        if (array === null || (value === null && args[0].evaluate(row) === null)) return null;
        return Number(asArray(array.node).some((element) => sameNode(value, element)));
      };
    }),
};

/** Whether the second argument says `all` rather than `one`. */
function wantsAll(call: Call): Evaluator<boolean | null> {
  const read = readArgument(call, 1, 'text');
  return (row) => {
    const word = read(row)?.toLowerCase();
    if (word === undefined) return null;
    if (word === 'all' || word === 'one') return word === 'all';
    throw new SqlError(3154, `The oneOrAll argument to ${call.name} may take these values: 'one' or 'all'.`);
  };
}

const containsPath = onDocument([3, ANY_NUMBER], TRUTH, (call) => {
  const [readAll, readPaths] = [wantsAll(call), pathArguments(call, 2, parseJsonPath)];
  return (root, row) => {
    const [all, paths] = [readAll(row), readPaths(row)];
    if (all === null || paths === null) return null;
    const present = paths.map((path) => findAll(root, path).length > 0);
    return Number(all ? !present.includes(false) : present.includes(true));
  };
});

const search = onDocument([3, ANY_NUMBER], JSON_TYPE, (call) => {
  const [readAll, readPattern, readPaths] = [
    wantsAll(call),
    readArgument(call, 2, 'text'),
    pathArguments(call, 4, parseJsonPath),
  ];
  const readEscape = call.args.length > 3 ? readArgument(call, 3, 'text') : () => null;
  const collation = isText(call.args[0].type) ? derivationOf(call.args[0]).collation : JSON_COLLATION;
  return (root, row) => {
    const [all, pattern, paths, escapeMark] = [readAll(row), readPattern(row), readPaths(row), readEscape(row) || '\\'];
    if (all === null || pattern === null || paths === null) return null;
    if (characterCount(escapeMark) > 1) throw wrongArguments('ESCAPE');
    const matches = likeMatcher(pattern, collation, escapeMark);
    const starts = paths.length === 0 ? [{ node: root }] : paths.flatMap((path) => locateAll(root, path));
    const found = starts.flatMap(withDescendants).filter(({ node }) => typeof node === 'string' && matches(node));
    const places = distinctPlaces(found).map(pathText);
    return places.length === 0 ? null : Json.of(all && places.length > 1 ? places : places[0]);
  };
});

const validText = define(['text'], TRUTH, (text) => Number(isValid(text)));
const validByType = define(['text'], TRUTH, (_text, { args }) => Number(args[0].type.kind === 'json'));

export const JSON_READING: FunctionTable = {
  json_extract: extract,
  json_unquote: overloaded([1, 1], ([{ type }]) => (type.kind === 'json' ? unquoteDocument : unquoteText)),
  json_quote: requiringString(define(['text'], JSON_TEXT, (text) => JSON.stringify(text))),
  json_type: define(['document'], varchar(16, JSON_COLLATION), ({ node }) => typeOf(node)),
  json_valid: overloaded([1, 1], ([{ type }]) => ('collation' in type ? validText : validByType)),
  json_depth: define(['document'], BIGINT, ({ node }) => depthOf(node)),
  json_length: describing(BIGINT, (node) => (isJsonObject(node) ? node.size : asArray(node).length)),
  json_keys: describing(JSON_TYPE, (node) => (isJsonObject(node) ? Json.of(orderedKeys(node)) : null)),
  array_length: define(['document'], BIGINT, ({ node }) => (isJsonArray(node) ? node.length : null)),
  json_pretty: define(['document'], JSON_TEXT, ({ node }) => printJson(node, '\n')),
  json_storage_size: define(['document'], BIGINT, (document) => Buffer.byteLength(document.toStored())),
  // A changed document is written whole, so it never holds unused space.
  json_storage_free: define(['document'], BIGINT, () => 0),
  json_contains: jsonContains,
  json_contains_path: containsPath,
  json_overlaps: define(['document', 'document'], TRUTH, (a, b) => Number(overlaps(a.node, b.node))),
  'member of': memberOf,
  json_search: search,
};
