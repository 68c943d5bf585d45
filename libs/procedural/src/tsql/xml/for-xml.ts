import type { Row, Value } from '@rowhouse/values';
import { nestBySource, type PublishedColumn, type SourceGroup } from '../binding/published-rows.ts';
import { notSupported, TsqlError } from '../errors.ts';
import { publishedText } from '../types/published-text.ts';
import { escapeAttribute, escapeText } from './documents.ts';
import type { Namespaces } from './xquery.ts';

export interface ForXml {
  readonly format: 'xml';
  readonly mode: 'raw' | 'auto' | 'path' | 'explicit';
  readonly element?: string;
  readonly root?: string;
  readonly elements: boolean;
  readonly xsinil: boolean;
  /** TYPE: the result is xml, not text. */
  readonly typed: boolean;
  readonly namespaces: Namespaces;
}

/** Without a name, only its content is written. Text in it is escaped already. */
interface Tag {
  readonly name: string;
  attributes: string;
  readonly content: (Tag | string)[];
}

const XSI = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
const PATH_STEP = /^(?:@?[\p{L}_][\p{L}\d_.:-]*|text\(\)|data\(\)|node\(\)|comment\(\)|\*|)$/u;

const newTag = (name: string): Tag => ({ name, attributes: '', content: [] });

function addChild(parent: Tag, name: string): Tag {
  const child = newTag(name);
  parent.content.push(child);
  return child;
}

function printTag({ name, attributes, content }: Tag): string {
  const inner = content.map((part) => (typeof part === 'string' ? part : printTag(part))).join('');
  if (name === '') return inner;
  return content.length === 0 ? `<${name}${attributes}/>` : `<${name}${attributes}>${inner}</${name}>`;
}

export const xmlName = (name: string): string =>
  name.replace(
    /^[^\p{L}_]|[^\p{L}\d_.:-]/gu,
    (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );

/** Writes one column's values into tags. */
class Cells {
  readonly #isXml: boolean;
  readonly #text: (value: Value) => string;

  constructor({ type }: PublishedColumn) {
    this.#isXml = type.family === 'xml';
    this.#text = publishedText(type);
  }

  content(tag: Tag, value: Value, raw = this.#isXml): void {
    if (value === null) return;
    // A parser drops text that is only spaces, so the last one is written as a reference.
    tag.content.push(raw ? this.#text(value) : escapeText(this.#text(value)).replace(/^( *) $/, '$1&#x20;'));
  }

  element(tag: Tag, name: string, value: Value, xsinil: boolean): void {
    if (value !== null) this.content(addChild(tag, name), value);
    else if (xsinil) addChild(tag, name).attributes = ' xsi:nil="true"';
  }

  attribute(tag: Tag, name: string, value: Value): void {
    if (this.#isXml) this.element(tag, name, value, false);
    else if (value !== null) tag.attributes += ` ${name}="${escapeAttribute(this.#text(value))}"`;
  }
}

type Builder = (top: Tag, rows: readonly Row[]) => void;

function flatBuilder(options: ForXml, columns: readonly PublishedColumn[], cells: readonly Cells[]): Builder {
  if (columns.some(({ name, type }) => name === '' && type.family !== 'xml'))
    throw new TsqlError(
      6809,
      'Unnamed columns cannot be used for attribute names. Name unnamed columns using AS in the SELECT statement.',
    );
  const add = (parent: Tag, { source, positions, row, children }: SourceGroup): void => {
    const tag = addChild(parent, xmlName(source));
    for (const at of positions) {
      if (options.elements) cells[at].element(tag, xmlName(columns[at].name), row[at], options.xsinil);
      else cells[at].attribute(tag, xmlName(columns[at].name), row[at]);
    }
    for (const child of children) add(tag, child);
  };
  const sourced =
    options.mode === 'auto' ? columns : columns.map((column) => ({ ...column, source: options.element ?? 'row' }));
  return (top, rows) => {
    for (const group of nestBySource(sourced, rows)) add(top, group);
  };
}

function pathBuilder(
  { element = 'row', xsinil }: ForXml,
  columns: readonly PublishedColumn[],
  cells: readonly Cells[],
): Builder {
  const paths = columns.map(({ name }) => {
    const steps = name.split('/');
    if (!steps.every((step) => PATH_STEP.test(step)))
      throw new TsqlError(6850, `Column name '${name}' contains an invalid XML identifier as required by FOR XML.`);
    if (element === '' && name.startsWith('@'))
      throw new TsqlError(
        6864,
        'Row tag omission (empty row tag name) cannot be used with attribute-centric FOR XML serialization.',
      );
    const leaf = /^@|[)*]$|^$/.test(steps[steps.length - 1]) ? steps.pop() : undefined;
    return { steps, leaf };
  });
  return (top, rows) => {
    let followsData = false;
    for (const row of rows) {
      // Neighbouring columns share the elements that their paths begin with.
      const open = [addChild(top, xmlName(element))];
      for (const [at, { steps, leaf }] of paths.entries()) {
        const differs = steps.findIndex((step, depth) => open[depth + 1]?.name !== step);
        open.length = (differs < 0 ? steps.length : differs) + 1;
        const value = row[at];
        if (value === null && !(xsinil && leaf === undefined)) continue;
        while (open.length <= steps.length) open.push(addChild(open[open.length - 1], steps[open.length - 1]));
        const tag = open[open.length - 1];
        if (value === null) tag.attributes += ' xsi:nil="true"';
        else if (leaf?.startsWith('@')) cells[at].attribute(tag, leaf.slice(1), value);
        else if (leaf === 'comment()') tag.content.push(`<!--${String(value).replace(/-(?=-|$)/g, '- ')}-->`);
        else {
          if (leaf === 'data()' && followsData && (tag.content.length > 0 || tag.name === '')) tag.content.push(' ');
          cells[at].content(tag, value);
        }
        followsData = leaf === 'data()';
      }
    }
  };
}

function explicitBuilder(columns: readonly PublishedColumn[], cells: readonly Cells[]): Builder {
  const fields = columns.slice(2).map(({ name }, index) => {
    const [element, number, attribute = '', directive = attribute ? '' : 'element'] = name.split('!');
    if (!/^\d+$/.test(number ?? ''))
      throw new TsqlError(
        6802,
        `FOR XML EXPLICIT query contains the invalid column name '${name}'. Use the TAGNAME!TAGID!ATTRIBUTENAME[!..] format.`,
      );
    if (!/^(|id|idref|hide|element|elementxsinil|xml|cdata)$/i.test(directive))
      throw notSupported(`The directive ${directive} of FOR XML EXPLICIT`);
    return {
      at: index + 2,
      element: xmlName(element),
      number: Number(number),
      attribute: xmlName(attribute),
      directive: directive.toLowerCase(),
    };
  });
  return (top, rows) => {
    const open = [{ number: 0, tag: top }];
    for (const row of rows) {
      const own = fields.filter(({ number }) => number === Number(row[0]));
      if (own.length === 0)
        throw new TsqlError(6806, `Undeclared tag ID ${row[0]} is used in a FOR XML EXPLICIT query.`);
      open.length = open.findLastIndex(({ number }) => number === Number(row[1])) + 1;
      if (open.length === 0)
        throw new TsqlError(
          6833,
          `Parent tag ID ${row[1]} is not among the open tags. Check the ordering of the result set.`,
        );
      const tag = addChild(open[open.length - 1].tag, own[0].element);
      open.push({ number: own[0].number, tag });
      for (const { at, attribute, directive } of own) {
        const value = row[at];
        if (directive.startsWith('element')) cells[at].element(tag, attribute, value, directive !== 'element');
        else if (value === null || directive === 'hide') continue;
        else if (directive === 'xml') cells[at].content(addChild(tag, attribute), value, true);
        else if (directive === 'cdata')
          addChild(tag, attribute).content.push(`<![CDATA[${String(value).replaceAll(']]>', ']]]]><![CDATA[>')}]]>`);
        else cells[at].attribute(tag, attribute, value);
      }
    }
  };
}

export function xmlPublisher(options: ForXml, columns: readonly PublishedColumn[]): (rows: readonly Row[]) => string {
  const cells = columns.map((column) => new Cells(column));
  const build =
    options.mode === 'explicit'
      ? explicitBuilder(columns, cells)
      : (options.mode === 'path' ? pathBuilder : flatBuilder)(options, columns, cells);
  const usesXsi = options.xsinil || columns.some(({ name }) => /!elementxsinil$/i.test(name));
  const declarations = Object.entries(options.namespaces).map(
    ([prefix, uri]) => ` xmlns${prefix && `:${prefix}`}="${escapeAttribute(uri)}"`,
  );
  const declare = (tag: Tag | string): void => {
    if (typeof tag === 'string') return;
    if (tag.name === '') tag.content.forEach(declare);
    else tag.attributes = (usesXsi ? XSI : '') + declarations.join('') + tag.attributes;
  };
  return (rows) => {
    const top = newTag(xmlName(options.root ?? ''));
    build(top, rows);
    declare(top);
    return printTag(top);
  };
}
