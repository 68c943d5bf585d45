import { type Attr, type Element, Node, parseXmlFragment } from 'slimdom';
import { TsqlError } from '../errors.ts';

const DECLARATION = /^\s*<\?xml\s[^>]*\?>/;
const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\r': '&#x0D;',
  '\n': '&#x0A;',
  '\t': '&#x09;',
};
const DEEPEST_NESTING = 128;
const LONGEST_REMEMBERED = 2 ** 20;

export const escapeText = (text: string): string => text.replace(/[&<>\r]/g, (character) => ENTITIES[character]);
export const escapeAttribute = (text: string): string =>
  text.replace(/[&<>"\r\n\t]/g, (character) => ENTITIES[character]);

function dropBlankText(parent: Node, depth: number): void {
  if (depth > DEEPEST_NESTING)
    throw new TsqlError(
      6335,
      'XML datatype instance has too many levels of nested nodes. Maximum allowed depth is 128 levels.',
    );
  for (const child of [...parent.childNodes]) {
    if (child.nodeType === Node.TEXT_NODE && /^[ \t\r\n]*$/.test(child.nodeValue ?? '')) parent.removeChild(child);
    else dropBlankText(child, depth + 1);
  }
}

/** A fragment, which may have several roots. It can hold no DTD, so no entity is ever loaded or expanded. */
export function parseXml(text: string): Node {
  const body = text.replace(DECLARATION, '');
  if (body.trimStart().startsWith('<!DOCTYPE'))
    throw new TsqlError(6359, 'Parsing XML with a DTD is not allowed. Remove the DOCTYPE, and write out its entities.');
  let fragment: Node;
  try {
    fragment = parseXmlFragment(body, { treatCDataAsText: true });
  } catch (error) {
    throw new TsqlError(
      9400,
      `XML parsing: ${(error as Error).message.split('\n').slice(0, 2).join('. ').replace(/:$/, '')}`,
    );
  }
  dropBlankText(fragment, 0);
  // XPath's `/` must be a document, and DOM lets a real one have only one root.
  return Object.defineProperty(fragment, 'nodeType', { value: Node.DOCUMENT_NODE });
}

let last: { readonly text: string; readonly root: Node } | undefined;

/** For reading only. A row's document is often read by several calls in turn, so the last one is kept. */
export function sharedXml(text: string): Node {
  if (last?.text === text) return last.root;
  const root = parseXml(text);
  last = text.length <= LONGEST_REMEMBERED ? { text, root } : undefined;
  return root;
}

export const isElement = (node: Node): node is Element => node.nodeType === Node.ELEMENT_NODE;
export const isAttribute = (node: Node): node is Attr => node.nodeType === Node.ATTRIBUTE_NODE;

/** `declared` holds the namespaces in force, by their attribute's name. */
export function printXml(node: Node, declared: Readonly<Record<string, string>> = { xmlns: '' }): string {
  if (node.nodeType === Node.TEXT_NODE) return escapeText(node.nodeValue ?? '');
  if (node.nodeType === Node.COMMENT_NODE) return `<!--${node.nodeValue}-->`;
  if (node.nodeType === Node.PROCESSING_INSTRUCTION_NODE) return `<?${node.nodeName} ${node.nodeValue}?>`;
  if (isAttribute(node)) throw new TsqlError(2396, 'XQuery [query()]: Attribute may not appear outside of an element');
  if (!isElement(node)) return node.childNodes.map((child) => printXml(child, declared)).join('');
  const attributes = new Map(node.attributes.map(({ name, value }) => [name, value]));
  for (const { prefix, namespaceURI } of [
    node,
    ...node.attributes.filter((other) => other.prefix && !other.prefix.startsWith('xml')),
  ]) {
    const name = prefix ? `xmlns:${prefix}` : 'xmlns';
    if (declared[name] !== (namespaceURI ?? '')) attributes.set(name, namespaceURI ?? '');
  }
  const inForce = attributes.size === 0 ? declared : { ...declared, ...Object.fromEntries(attributes) };
  const head = node.nodeName + [...attributes].map(([name, value]) => ` ${name}="${escapeAttribute(value)}"`).join('');
  const content = node.childNodes.map((child) => printXml(child, inForce)).join('');
  return content === '' ? `<${head}/>` : `<${head}>${content}</${node.nodeName}>`;
}

export const normalXml = (text: string): string => printXml(sharedXml(text));
