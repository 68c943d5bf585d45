import {
  characterCount,
  compareJsonNodes,
  isJsonArray,
  isJsonNumber,
  isJsonObject,
  JSON_TYPE,
  Json,
  type JsonArray,
  type JsonNode,
  type JsonNumber,
  type JsonObject,
  jsonNumberToDecimal,
  TRUTH,
} from '@rowhouse/values';
import { SqlError, unsupported } from '../errors.ts';
import { type Call, define, type FunctionTable } from './define.ts';
import { asArray } from './json-building.ts';
import { sameNode } from './json-reading.ts';
import { cachedPattern } from './regexp.ts';

/** A value, or a schema, with its JSON pointer. */
interface Located<Node = JsonNode> {
  readonly node: Node;
  readonly pointer: string;
}

interface Failure {
  readonly keyword: string;
  readonly schema: string;
  readonly document: string;
}

/** References can loop, or fan out without end. */
const MAX_NESTING = 200;
const MAX_CHECKS = 2_000_000;

function inside({ node, pointer }: Located, key: string | number): Located {
  const child = isJsonArray(node) ? node[Number(key)] : isJsonObject(node) ? node.get(String(key)) : undefined;
  return { node: child ?? null, pointer: `${pointer}/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}` };
}

function entriesOf(parent: Located): [string, Located][] {
  const { node } = parent;
  return isJsonArray(node) || isJsonObject(node)
    ? Array.from<string | number, [string, Located]>(node.keys(), (key) => [String(key), inside(parent, key)])
    : [];
}

function hasType(node: JsonNode, name: JsonNode): boolean {
  if (isJsonNumber(node)) return name === 'number' || (name === 'integer' && typeof node !== 'object');
  if (node === null || typeof node !== 'object') return name === (node === null ? 'null' : typeof node);
  return name === (isJsonArray(node) ? 'array' : isJsonObject(node) ? 'object' : 'string');
}

/** Names the keyword that a size breaks, if any. */
function brokenSize(schema: JsonObject, size: number, noun: string): string | undefined {
  const [least, most] = [schema.get(`min${noun}`), schema.get(`max${noun}`)];
  if (typeof least === 'number' && size < least) return `min${noun}`;
  return typeof most === 'number' && size > most ? `max${noun}` : undefined;
}

function brokenByNumber(schema: JsonObject, number: JsonNumber): string | undefined {
  const beyond = (keyword: string, exclusive: string, direction: number): boolean => {
    const bound = schema.get(keyword);
    return (
      isJsonNumber(bound) &&
      Math.sign(compareJsonNodes(number, bound)) * direction >= (schema.get(exclusive) === true ? 0 : 1)
    );
  };
  if (beyond('minimum', 'exclusiveMinimum', -1)) return 'minimum';
  if (beyond('maximum', 'exclusiveMaximum', 1)) return 'maximum';
  const factor = schema.get('multipleOf');
  if (!isJsonNumber(factor) || compareJsonNodes(factor, 0) <= 0) return undefined;
  return jsonNumberToDecimal(number).remainder(jsonNumberToDecimal(factor)).sign === 0 ? undefined : 'multipleOf';
}

function matchesPattern(pattern: string, text: string): boolean {
  return pattern === '' || cachedPattern(pattern, '').test(text);
}

function brokenByArray(schema: JsonObject, array: JsonArray): string | undefined {
  const items = schema.get('items');
  if (schema.get('additionalItems') === false && isJsonArray(items) && array.length > items.length)
    return 'additionalItems';
  const repeats = () => new Set(array.map((element) => Json.of(element).toStored())).size < array.length;
  return schema.get('uniqueItems') === true && repeats() ? 'uniqueItems' : brokenSize(schema, array.length, 'Items');
}

function lacksAny(object: JsonObject, names: JsonNode | undefined): boolean {
  return isJsonArray(names) && names.some((name) => typeof name === 'string' && !object.has(name));
}

/** The keywords that need no other schema. */
function brokenKeyword(schema: JsonObject, node: JsonNode): string | undefined {
  const [types, choices, pattern] = [schema.get('type'), schema.get('enum'), schema.get('pattern')];
  if (types !== undefined && !asArray(types).some((name) => hasType(node, name))) return 'type';
  if (isJsonArray(choices) && !choices.some((choice) => sameNode(node, choice))) return 'enum';
  if (isJsonNumber(node)) return brokenByNumber(schema, node);
  if (isJsonArray(node)) return brokenByArray(schema, node);
  if (isJsonObject(node))
    return lacksAny(node, schema.get('required')) ? 'required' : brokenSize(schema, node.size, 'Properties');
  if (typeof node !== 'string') return undefined;
  return typeof pattern === 'string' && !matchesPattern(pattern, node)
    ? 'pattern'
    : brokenSize(schema, characterCount(node), 'Length');
}

/** Draft 4 of JSON Schema, as in MySQL. */
class Validator {
  private readonly root: Located;
  private checks = 0;

  constructor(schema: JsonNode) {
    this.root = { node: schema, pointer: '#' };
  }

  firstFailure(value: Located, schema = this.root, nesting = 0): Failure | undefined {
    const rules = schema.node;
    if (!isJsonObject(rules)) return undefined;
    if (nesting > MAX_NESTING || ++this.checks > MAX_CHECKS)
      throw unsupported('a JSON Schema that takes this long to check');
    const check = (part: Located, against: Located) => this.firstFailure(part, against, nesting + 1);
    const reference = rules.get('$ref');
    if (typeof reference === 'string') return check(value, this.follow(reference));

    const failure = (keyword: string): Failure => ({ keyword, schema: schema.pointer, document: value.pointer });
    const broken =
      brokenKeyword(rules, value.node) ?? brokenCombination(schema, value.node, (other) => !check(value, other));
    if (broken) return failure(broken);
    for (const [key, part] of entriesOf(value)) {
      const schemas = isJsonArray(value.node) ? schemasOfItem(schema, Number(key)) : schemasOfProperty(schema, key);
      for (const applicable of schemas) {
        const found =
          applicable.node === false
            ? { ...failure('additionalProperties'), document: part.pointer }
            : check(part, applicable);
        if (found) return found;
      }
    }
    return undefined;
  }

  private follow(reference: string): Located {
    if (!reference.startsWith('#')) throw unsupported('references in JSON Schema');
    const keys = reference
      .split('/')
      .slice(1)
      .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
    return keys.reduce(inside, this.root);
  }
}

function brokenCombination(schema: Located, node: JsonNode, accepts: (other: Located) => boolean): string | undefined {
  const outcomes = (keyword: string) => entriesOf(inside(schema, keyword)).map(([, other]) => accepts(other));
  const [all, any, one] = ['allOf', 'anyOf', 'oneOf'].map(outcomes);
  if (all.includes(false)) return 'allOf';
  if (any.length > 0 && !any.includes(true)) return 'anyOf';
  if (one.length > 0 && one.filter(Boolean).length !== 1) return 'oneOf';
  const negated = inside(schema, 'not');
  if (isJsonObject(negated.node) && accepts(negated)) return 'not';
  const unmet = ([key, needs]: [string, Located]) =>
    isJsonObject(node) && node.has(key) && (lacksAny(node, needs.node) || !accepts(needs));
  return entriesOf(inside(schema, 'dependencies')).some(unmet) ? 'dependencies' : undefined;
}

function schemasOfItem(schema: Located, index: number): Located[] {
  const items = inside(schema, 'items');
  if (!isJsonArray(items.node)) return [items];
  return [index < items.node.length ? inside(items, index) : inside(schema, 'additionalItems')];
}

function schemasOfProperty(schema: Located, key: string): Located[] {
  const byPattern = entriesOf(inside(schema, 'patternProperties')).filter(([pattern]) => matchesPattern(pattern, key));
  const named = [inside(inside(schema, 'properties'), key), ...byPattern.map(([, other]) => other)].filter(
    ({ node }) => node !== null,
  );
  return named.length > 0 ? named : [inside(schema, 'additionalProperties')];
}

function validate(schema: Json, document: Json, { name }: Call): Failure | undefined {
  if (!isJsonObject(schema.node)) {
    throw new SqlError(3853, `Invalid JSON type in argument 1 to function ${name}; an object is required.`, '22032');
  }
  return new Validator(schema.node).firstFailure({ node: document.node, pointer: '#' });
}

function report(failure: Failure | undefined): Json {
  if (!failure) return Json.of(new Map([['valid', true]]));
  const { keyword, schema, document } = failure;
  const members = {
    valid: false,
    reason: `The JSON document location '${document}' failed requirement '${keyword}' at JSON Schema location '${schema}'`,
    'schema-location': schema,
    'document-location': document,
    'schema-failed-keyword': keyword,
  };
  return Json.of(new Map(Object.entries(members)));
}

export const JSON_SCHEMA: FunctionTable = {
  json_schema_valid: define(['document', 'document'], TRUTH, (...args) => Number(!validate(...args))),
  json_schema_validation_report: define(['document', 'document'], JSON_TYPE, (...args) => report(validate(...args))),
};
