import type { Expression } from '@rowhouse/sql';
import { Document, Node } from 'slimdom';
import { applied, contextOf, custom } from '../binding/nodes.ts';
import { TsqlError } from '../errors.ts';
import { XML } from '../types/data-type.ts';
import { isAttribute, isElement, parseXml, printXml } from './documents.ts';
import { inputsReader, type XmlPath } from './methods.ts';
import { type Item, itemText } from './xquery.ts';

/** Passes over strings, brackets and constructed elements, inside which a keyword is not one. */
function splitAt(text: string, keyword: RegExp): [before: string, keyword: string, after: string] | undefined {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(
    /"[^"]*"|'[^']*'|<\/[^>]*>|<[\p{L}_](?:"[^"]*"|[^">])*>|[()[\]]|(?<=[\s)\]>])(?:as\s+\w+\s+)?\w+(?=[\s("'/])/gu,
  )) {
    if (/^[([]|^<[^/].*(?<!\/)>$/s.test(token)) depth++;
    else if (/^(?:[)\]]|<\/)/.test(token)) depth--;
    else if (depth === 0 && keyword.test(token)) return [text.slice(0, index), token, text.slice(index + token.length)];
  }
  return undefined;
}

function onlyNode(items: readonly Item[]): Node | undefined {
  if (items.length > 1 || items.some((item) => typeof item !== 'object'))
    throw new TsqlError(2337, 'XQuery [modify()]: The target must be at most one node. Pick one, as in (path)[1].');
  return items[0] as Node | undefined;
}

function insert(items: readonly Item[], place: string, target: Node): void {
  const isInto = place.endsWith('into');
  const parent = isInto ? target : target.parentNode;
  if (!parent || !isElement(parent))
    throw new TsqlError(2240, "XQuery [modify()]: The target of 'insert' must be an element, or lie inside one.");
  const next = isInto
    ? place.includes('first')
      ? target.firstChild
      : null
    : place === 'before'
      ? target
      : target.nextSibling;
  for (const item of items.flatMap((given) =>
    typeof given === 'object' && given.nodeType === Node.DOCUMENT_NODE ? given.childNodes : [given],
  )) {
    if (typeof item === 'object' && isAttribute(item)) parent.setAttributeNS(item.namespaceURI, item.name, item.value);
    else
      parent.insertBefore(
        typeof item === 'object' ? item.cloneNode(true) : new Document().createTextNode(String(item)),
        next,
      );
  }
}

/** The document after `insert`, `delete` or `replace value of`. `pathOf` parses one of the statement's XQuery expressions. */
export function xmlModified(subject: Expression, statement: string, pathOf: (text: string) => XmlPath): Expression {
  const [, prolog, verb, rest] =
    /^((?:\s*declare\s[^;]*;)*)\s*(insert|delete|replace\s+value\s+of)\b(.*)$/s.exec(statement) ?? [];
  const [first, keyword, second] =
    (verb === 'delete'
      ? [rest, '', '()']
      : verb && splitAt(rest, verb === 'insert' ? /^(as\s.*into|into|before|after)$/s : /^with$/)) || [];
  if (first === undefined)
    throw new TsqlError(6305, 'XQuery data manipulation expression required in XML data type method.');
  const paths = [pathOf(prolog + first), pathOf(prolog + second)];
  return custom('modify', [subject, ...paths.flatMap(({ inputs }) => inputs)], (args, scope) => {
    const split = paths[0].inputs.length;
    const halves = <Part>(all: readonly Part[]): Part[][] => [all.slice(1, split + 1), all.slice(split + 1)];
    const readers = halves(args).map((inputs, at) => inputsReader(paths[at], inputs));
    return applied(
      `modify(${statement})`,
      args,
      XML,
      (...values) => {
        if (values[0] === null) throw new TsqlError(5302, "Mutator 'modify()' cannot be called on a null value.");
        const root = parseXml(values[0] as string);
        const [a, b] = halves(values).map((inputs, at) =>
          paths[at].query.evaluate(root, contextOf(scope), readers[at](inputs)),
        );
        const target = verb === 'delete' ? undefined : onlyNode(verb === 'insert' ? b : a);
        if (target && verb === 'insert') insert(a, keyword as string, target);
        else if (target) target.textContent = b.map(itemText).join(' ');
        for (const node of verb === 'delete' ? a.filter((item) => typeof item === 'object') : []) {
          if (isAttribute(node)) node.ownerElement?.removeAttributeNode(node);
          else node.parentNode?.removeChild(node);
        }
        return printXml(root);
      },
      scope,
    );
  });
}
