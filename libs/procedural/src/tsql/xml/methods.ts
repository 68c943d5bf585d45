// The xml type's methods, and OPENXML.

import type { Expression, TableExpression } from '@rowhouse/sql';
import type { Scalar, Scope } from '@rowhouse/sql/binding';
import { BIGINT, Decimal, type SqlType, type Value } from '@rowhouse/values';
import type { Node } from 'slimdom';
import { applied, convertedTo, custom, sessionAt } from '../binding/nodes.ts';
import { asTexts, type Naming, rowSource } from '../binding/row-sources.ts';
import { TsqlError } from '../errors.ts';
import { type ShreddedColumn, shreddedValue } from '../json/open-json.ts';
import { BIT, type DataType, INTEGER, isNumeric, printType, typeOf, XML } from '../types/data-type.ts';
import { publishedText } from '../types/published-text.ts';
import { escapeText, isElement, printXml, sharedXml } from './documents.ts';
import { type Item, itemText, XQuery } from './xquery.ts';

/** A column of `nodes()`. Its values are places in the session's list of nodes. */
const NODE_TYPE: SqlType = { ...BIGINT, declared: 'tsql bigint node' };

export const isNodeType = ({ declared }: SqlType): boolean => declared === NODE_TYPE.declared;

/** A query, with the expressions that its sql:variable and sql:column calls stand for. */
export interface XmlPath {
  readonly text: string;
  readonly query: XQuery;
  readonly inputs: readonly Expression[];
}

export function inputsReader(
  { query }: XmlPath,
  inputs: readonly Scalar[],
): (values: readonly Value[]) => Map<string, Item | null> {
  const readers = inputs.map(({ type }) => {
    const given = typeOf(type);
    if (given.family === 'xml') return (value: Value) => sharedXml(value as string);
    return isNumeric(given)
      ? (value: Value) => (value instanceof Decimal ? value.toNumber() : Number(value))
      : publishedText(given);
  });
  return (values) => new Map(values.map((value, at) => [query.inputs[at], value === null ? null : readers[at](value)]));
}

function itemsReader(
  path: XmlPath,
  [subject, ...inputs]: readonly Scalar[],
  scope: Scope,
): (values: readonly Value[]) => Item[] {
  const isNode = isNodeType(subject.type);
  if (!isNode && typeOf(subject.type).family !== 'xml')
    throw new TsqlError(258, `Cannot call methods on ${typeOf(subject.type).name}.`, { reach: 'scope' });
  const session = sessionAt(scope);
  const read = inputsReader(path, inputs);
  return ([value, ...rest]) =>
    path.query.evaluate(
      isNode ? session.nodes[value as number] : sharedXml(value as string),
      session.context,
      read(rest),
    );
}

function method(
  name: string,
  subject: Expression,
  path: XmlPath,
  type: DataType,
  finish: (items: Item[]) => Value,
): Expression {
  return custom(name, [subject, ...path.inputs], (args, scope) => {
    const read = itemsReader(path, args, scope);
    return applied(
      `${name}(${path.text}) as ${printType(type)}`,
      args,
      type,
      (...values) => (values[0] === null ? null : finish(read(values))),
      scope,
    );
  });
}

export function xmlValue(subject: Expression, path: XmlPath, type: DataType): Expression {
  const convert = shreddedValue(type);
  return method('value', subject, path, type, (items) => {
    if (items.length > 1)
      throw new TsqlError(
        2389,
        "XQuery [value()]: 'value()' requires a singleton (or empty sequence). Pick one item, as in (path)[1].",
      );
    return items.length === 0 ? null : convert(itemText(items[0]));
  });
}

export const xmlExist = (subject: Expression, path: XmlPath): Expression =>
  method('exist', subject, path, BIT, (items) => Number(items.length > 0));

function printItems(items: readonly Item[]): string {
  const isAtom = (at: number): boolean => at >= 0 && typeof items[at] !== 'object';
  return items
    .map((item, at) =>
      typeof item === 'object' ? printXml(item) : (isAtom(at - 1) ? ' ' : '') + escapeText(String(item)),
    )
    .join('');
}

export const xmlQuery = (subject: Expression, path: XmlPath): Expression =>
  method('query', subject, path, XML, printItems);

export function xmlNodes(subject: Expression, path: XmlPath, naming: Naming): TableExpression {
  return rowSource('nodes', [subject, ...path.inputs], naming, (args, scope) => {
    const read = itemsReader(path, args, scope);
    const session = sessionAt(scope);
    const rowOf = (item: Item): Value[] => {
      if (typeof item !== 'object') throw new TsqlError(2374, 'XQuery [nodes()]: A node or set of nodes is required');
      return [session.nodes.push(item) - 1];
    };
    return {
      args,
      columns: [{ name: 'node', type: NODE_TYPE }],
      rows: (values) => (values[0] === null ? [] : read(values).map(rowOf)),
    };
  });
}

const ELEMENT_CENTRIC = 2;

export function openXml(
  args: readonly Expression[],
  columns: readonly ShreddedColumn[],
  naming: Naming,
): TableExpression {
  const converters = columns.map(({ type }) => shreddedValue(type));
  return rowSource('openxml', args, naming, ([handle, pattern, flags], scope) => ({
    args: [
      convertedTo(handle, INTEGER, scope),
      ...asTexts([pattern], scope),
      ...(flags ? [convertedTo(flags, INTEGER, scope)] : []),
    ],
    columns: columns.map(({ name, type }) => ({ name, type: type.sql })),
    rows([id, rowPath, mode = 0]) {
      const { documents, context } = sessionAt(scope);
      const document = documents.get(id as number);
      if (!document) throw new TsqlError(8179, `Could not find prepared statement with handle ${id}.`);
      const paths = columns.map(({ path }) => (path === undefined ? undefined : new XQuery(path, document.namespaces)));
      const byName = (node: Node, name: string): Item | undefined => {
        if (!isElement(node)) return undefined;
        const attribute = (mode as number) % 4 === ELEMENT_CENTRIC ? undefined : node.getAttributeNode(name);
        return (
          attribute ??
          ((mode as number) & ELEMENT_CENTRIC ? node.children.find(({ nodeName }) => nodeName === name) : undefined)
        );
      };
      const nodes = new XQuery(String(rowPath), document.namespaces)
        .evaluate(document.root, context)
        .filter((item) => typeof item === 'object');
      return nodes.map((node) =>
        columns.map(({ name, type }, at) => {
          const found = paths[at] ? paths[at].evaluate(node, context)[0] : byName(node, name);
          return found === undefined
            ? null
            : converters[at](type.family === 'xml' ? printItems([found]) : itemText(found));
        }),
      );
    },
  }));
}
