import { type Document, isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument } from 'yaml';
import { TabularError } from '../errors.ts';
import type { Cell, ReadOptions, TableFile } from './table-file.ts';
import { readText } from './text.ts';

/** Any part of a document may refer to any other, so it is parsed whole, at about a hundred times its size. */
const MOST_CHARACTERS = 4 * 2 ** 20;
const MOST_COLUMNS = 4096;
const SHAPES = 'Give a list of mappings, such as "- id: 1", alone or under one key such as "rows:".';

async function wholeText(path: string, encoding: string | undefined): Promise<string> {
  let text = '';
  for await (const piece of readText(path, encoding)) {
    text += piece;
    if (text.length > MOST_CHARACTERS)
      throw new TabularError(`YAML is read up to ${MOST_CHARACTERS / 2 ** 20} MB. Save this as JSON or CSV instead.`);
  }
  return text.replace(/\r\n?/g, '\n');
}

/** What editors and web pages put into YAML, and which its parser reports only by the damage. */
const SLIPS: readonly [RegExp, string][] = [
  [/^ *\t/m, 'Indent with spaces, not tabs.'],
  [/^[^"'\n]*[:-]\u00a0|^ *\u00a0/m, 'Replace its no-break spaces with ordinary ones.'],
  [/^```/m, 'Remove the lines of ``` around it.'],
];

/** A plain scalar keeps its spelling, as in CSV, since YAML's own reading makes 123 of `00123` and rounds long numbers. */
function cellOf(given: unknown, document: Document): Cell {
  const node = isAlias(given) ? given.resolve(document) : (given as Node | null);
  if (node === undefined) throw new Error('it refers to an anchor that is not set before it');
  if (node === null) return null;
  if (!isScalar(node)) return { json: JSON.stringify(node.toJS(document), exactNumbers) };
  if (node.value === null) return null;
  if (node.value instanceof Uint8Array) return node.value;
  if (node.type === 'PLAIN' && !node.tag && typeof node.value !== 'boolean') return node.source ?? String(node.value);
  return { json: JSON.stringify(node.value, exactNumbers) };
}

function exactNumbers(_: string, value: unknown): unknown {
  return typeof value === 'bigint'
    ? (JSON as unknown as { rawJSON(text: string): unknown }).rawJSON(`${value}`)
    : value;
}

export async function parseYaml(
  path: string,
  encoding?: string,
): Promise<{ document: Document; lineAt: (offset?: number) => number }> {
  const lineCounter = new LineCounter();
  const text = await wholeText(path, encoding);
  const document = parseDocument(text, {
    lineCounter,
    intAsBigInt: true,
    prettyErrors: false,
  });
  const lineAt = (offset = 0): number => lineCounter.linePos(offset).line;
  const [fault] = document.errors;
  if (fault) {
    const cause =
      fault.code === 'MULTIPLE_DOCS'
        ? `a second document starts here. ${SHAPES}`
        : `${fault.message}. ${SLIPS.find(([slip]) => slip.test(text))?.[1] ?? 'Check its indentation and quotes.'}`;
    throw new TabularError(`The YAML cannot be read at line ${lineAt(fault.pos[0])}: ${cause}`);
  }
  return { document, lineAt };
}

export async function openYaml(path: string, { encoding }: ReadOptions): Promise<TableFile> {
  const { document, lineAt } = await parseYaml(path, encoding);
  const { contents } = document;
  const list = isMap(contents) && contents.items.length === 1 ? contents.items[0].value : contents;
  if (!isSeq(list)) throw new TabularError(`The file holds no list of rows. ${SHAPES}`);

  const records = list.items.map((item) => {
    const line = lineAt((item as Node | null)?.range?.[0]);
    if (!isMap(item)) throw new TabularError(`Line ${line} holds something other than a row. ${SHAPES}`);
    const members = item.items.map(({ key, value }): [string, Cell] => {
      if (!isScalar(key) || key.source === '<<')
        throw new TabularError(`The row on line ${line} has a key that is not a column's name. Write each value out.`);
      try {
        return [key.source ?? String(key.value), cellOf(value, document)];
      } catch (error) {
        throw new TabularError(`The row on line ${line} cannot be read: ${(error as Error).message}. Write it out.`);
      }
    });
    return { line, members: new Map(members) };
  });
  const columns = [...new Set(records.flatMap(({ members }) => [...members.keys()]))];
  if (columns.length > MOST_COLUMNS) throw new TabularError(`The rows have over ${MOST_COLUMNS} keys. ${SHAPES}`);
  return {
    columns,
    lineNoun: 'line',
    mayUseDecimalComma: false,
    notes: [],
    async *batches() {
      for (const { line, members } of records) yield [{ line, cells: columns.map((name) => members.get(name)) }];
    },
  };
}
