import { createRequire } from 'node:module';
import type * as Fontoxpath from 'fontoxpath';
import { Document, type Element, Node } from 'slimdom';
import { notSupported, TsqlError } from '../errors.ts';

export type Item = Node | string | number | boolean;
export type Namespaces = Readonly<Record<string, string>>;

const XQUERYX = 'http://www.w3.org/2005/XQueryX';
const SQL_NAMESPACE = 'urn:rowhouse:sql';
const LONGEST_QUERY = 8000;
/** An evaluation cannot pause, so no other connection runs meanwhile, and none could send KILL. */
const LONGEST_MS = 10_000;
const STEPS_BETWEEN_CHECKS = 256;
/** Each may double a string. */
const MOST_VARIABLES = 12;
/** SQL Server's own. The rest of XQuery 3.1 can recurse, or build sequences of any size. */
const FUNCTIONS = new Set(
  `ceiling floor round concat contains substring lower-case upper-case string-length not number local-name namespace-uri last
  position empty distinct-values count avg min max sum true false string data`.split(/\s+/),
);
const REFUSED = new Set(
  `rangeSequenceExpr inlineFunctionExpr functionDecl varDecl namedFunctionRef dynamicFunctionInvocationExpr arrowExpr
  moduleImport stringConcatenateOp simpleMapExpr`.split(/\s+/),
);
const WALKS = [
  'getAllAttributes',
  'getAttribute',
  'getChildNodes',
  'getData',
  'getFirstChild',
  'getLastChild',
  'getNextSibling',
  'getParentNode',
  'getPreviousSibling',
];

/** Of the evaluation under way. */
let inputs: ReadonlyMap<string, Item | null>;
let checkTime: () => void;
let steps = 0;

function step(): null {
  if (++steps % STEPS_BETWEEN_CHECKS === 0) checkTime();
  return null;
}

let loaded: { readonly library: typeof Fontoxpath; readonly facade: Fontoxpath.IDomFacade } | undefined;

/** The library is large, so it is loaded when first used. */
function load(): NonNullable<typeof loaded> {
  if (loaded) return loaded;
  const library: typeof Fontoxpath = createRequire(import.meta.url)('fontoxpath');
  const define = (localName: string, takes: string[], call: (name: string) => unknown): void =>
    library.registerCustomXPathFunction({ namespaceURI: SQL_NAMESPACE, localName }, takes, 'item()?', (_, name) =>
      call(name),
    );
  for (const name of ['variable', 'column']) define(name, ['xs:string'], (input) => inputs.get(input) ?? null);
  define('step', [], step);
  const plain = library.domFacade as unknown as Record<string, (...args: unknown[]) => unknown>;
  const facade = Object.fromEntries(
    WALKS.map((name) => [name, (...args: unknown[]) => step() ?? plain[name](...args)]),
  );
  loaded = { library, facade: facade as unknown as Fontoxpath.IDomFacade };
  return loaded;
}

function failure({ message }: Error): TsqlError {
  return new TsqlError(2209, `XQuery: ${(/[A-Z]{4}\d{4}.*/.exec(message)?.[0] ?? message).slice(0, 200)}`);
}

function descendants(element: Element): Element[] {
  return element.children.flatMap((child) => [child, ...descendants(child)]);
}

/** Makes a sequence, or a use of a variable, cost a step, so that loops over literals are bounded too. */
function meter(element: Element): void {
  const make = (name: string, ...children: (Node | string)[]): Element => {
    const made = (element.ownerDocument as Document).createElementNS(XQUERYX, `xqx:${name}`);
    made.append(...children);
    return made;
  };
  const name = make('functionName', 'step');
  name.setAttributeNS(XQUERYX, 'xqx:prefix', 'sql');
  const call = make('functionCallExpr', name, make('arguments'));
  if (element.localName === 'sequenceExpr') element.prepend(call);
  else element.replaceWith(make('sequenceExpr', call, element.cloneNode(true)));
}

/** An expression in SQL Server's subset of XQuery. */
export class XQuery {
  /** What it reads through sql:variable and sql:column. */
  readonly inputs: string[] = [];
  readonly #tree: Element;
  readonly #options: Fontoxpath.Options;

  constructor(text: string, namespaces: Namespaces = {}) {
    if (text.length > LONGEST_QUERY) throw notSupported(`An XQuery of over ${LONGEST_QUERY} characters`);
    const { parseScript, evaluateXPath } = load().library;
    const language = evaluateXPath.XQUERY_3_1_LANGUAGE;
    const namespaceResolver = (prefix: string): string | null =>
      prefix === 'sql' ? SQL_NAMESPACE : Object.hasOwn(namespaces, prefix) ? namespaces[prefix] : null;
    this.#options = {
      language,
      namespaceResolver,
      nodesFactory: Object.assign(new Document(), { createDocument: () => new Document() }),
    };
    try {
      this.#tree = parseScript<Element>(text, { language, annotateAst: false }, new Document());
    } catch (error) {
      throw failure(error as Error);
    }
    const elements = descendants(this.#tree);
    if (elements.filter(({ localName }) => localName === 'varName').length > MOST_VARIABLES)
      throw notSupported(`An XQuery with over ${MOST_VARIABLES} variables`);
    for (const element of elements) this.#check(element);
    for (const element of elements)
      if (element.localName === 'varRef' || (element.localName === 'sequenceExpr' && element.children.length > 1))
        meter(element);
  }

  #check(element: Element): void {
    if (REFUSED.has(element.localName)) throw notSupported(`XQuery's ${element.localName}`);
    if (element.localName !== 'functionName') return;
    const prefix = element.getAttributeNS(XQUERYX, 'prefix');
    const name = element.textContent ?? '';
    if (prefix === 'sql') this.inputs.push(element.nextElementSibling?.textContent ?? '');
    else if (prefix !== 'xs' && !FUNCTIONS.has(name))
      throw new TsqlError(2395, `XQuery: There is no function '${name}()'`);
  }

  evaluate(node: Node, statement: { checkInterruption(): void }, given: typeof inputs = new Map()): Item[] {
    const {
      library: { evaluateXPath },
      facade,
    } = load();
    inputs = given;
    const limit = Date.now() + LONGEST_MS;
    checkTime = () => {
      statement.checkInterruption();
      if (Date.now() > limit)
        throw new TsqlError(
          6365,
          `An XQuery ran for over ${LONGEST_MS / 1000} seconds. Shred the document with nodes(), and join its rows in SQL.`,
        );
    };
    try {
      const items: unknown[] = evaluateXPath(
        this.#tree,
        node,
        facade,
        null,
        evaluateXPath.ALL_RESULTS_TYPE,
        this.#options,
      );
      return items.map((item) => (item instanceof Date ? item.toISOString() : item)) as Item[];
    } catch (error) {
      // The library wraps what a step throws, so it is thrown anew.
      checkTime();
      throw failure(error as Error);
    }
  }
}

export function itemText(item: Item): string {
  if (typeof item !== 'object') return String(item);
  return (
    item.nodeValue ??
    item.childNodes.map((child) => (child.nodeType === Node.COMMENT_NODE ? '' : itemText(child))).join('')
  );
}
