import { TabularError } from '../errors.ts';
import { type Cell, MAX_ROW_CHARACTERS, type ReadOptions, type TableFile } from './table-file.ts';
import { readText } from './text.ts';

const SHAPES = 'Give an array of objects, an object such as {"rows": [...]}, or one object on each line.';
const MAX_COLUMNS = 4096;

/** `{"rows": [`, or any other lone member that holds the array. */
const WRAPPER = /^\s*\{\s*"(?:[^"\\]|\\.)*"\s*:\s*\[/;
const STRING_OR_BRACKET = /"[^"\\]*(?:\\.[^"\\]*)*("|\\?$)|[{}[\]]/gs;
const MEMBER_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\],]/gs;

interface JsonRow {
  readonly line: number;
  readonly members: Map<string, Cell>;
}

const linesIn = (text: string): number => text.split('\n').length - 1;

/** The end of the object that opens at `start`, or -1 if the text ends first. */
function objectEnd(text: string, start: number): number {
  let depth = 0;
  STRING_OR_BRACKET.lastIndex = start;
  for (let token = STRING_OR_BRACKET.exec(text); token; token = STRING_OR_BRACKET.exec(text)) {
    if (token[0] === '{' || token[0] === '[') depth++;
    else if (token[0][0] !== '"' && --depth === 0) return STRING_OR_BRACKET.lastIndex;
  }
  return -1;
}

/** Each member's own text, in order. `JSON.parse` would round long numbers, and reorder names that are numbers. */
function membersOf(object: string, line: number): Map<string, Cell> {
  try {
    JSON.parse(object);
  } catch (error) {
    throw new TabularError(`The object that starts on line ${line} is not valid JSON: ${(error as Error).message}.`);
  }
  const members = new Map<string, Cell>();
  let name: string | undefined;
  let valueStart = 0;
  let depth = 0;
  for (const { 0: token, index } of object.matchAll(MEMBER_TOKEN)) {
    if (depth === 1 && name === undefined && token[0] === '"') {
      name = JSON.parse(token) as string;
      valueStart = object.indexOf(':', index + token.length) + 1;
    } else if (depth === 1 && name !== undefined && (token === ',' || token === '}')) {
      if (members.has(name))
        throw new TabularError(`The object on line ${line} has ${JSON.stringify(name)} twice. Keep one.`);
      const json = object.slice(valueStart, index).trim();
      members.set(name, json === 'null' ? null : { json });
      name = undefined;
    }
    if (token === '{' || token === '[') depth++;
    else if (token === '}' || token === ']') depth--;
  }
  return members;
}

async function* jsonRows(path: string, isLines: boolean, encoding: string | undefined): AsyncGenerator<JsonRow[]> {
  let text = '';
  let line = 1;
  /** What must come after the last row, without spaces. Undefined until the file's start has been seen. */
  let closing: string | undefined;
  const consume = (length: number): string => {
    const taken = text.slice(0, length);
    text = text.slice(length);
    line += linesIn(taken);
    return taken;
  };
  for await (const piece of readText(path, encoding)) {
    text += piece;
    if (closing === undefined) {
      // In a file of lines, the first row's first member may be an array too.
      const firstEnd = objectEnd(text, 0);
      const hasSibling = firstEnd >= 0 && /^\s*\{/.test(text.slice(firstEnd));
      const wrapper = isLines || hasSibling ? null : WRAPPER.exec(text);
      const array = /^\s*\[/.exec(text);
      consume((wrapper ?? array)?.[0].length ?? 0);
      closing = wrapper ? ']}' : array ? ']' : '';
    }
    const rows: JsonRow[] = [];
    for (;;) {
      consume(/^[\s,]*/.exec(text)?.[0].length ?? 0);
      const end = text[0] === '{' ? objectEnd(text, 0) : -1;
      if (end < 0) break;
      const start = line;
      rows.push({ line: start, members: membersOf(consume(end), start) });
    }
    yield rows;
    if (text[0] !== '{' && !closing.startsWith(text.replace(/\s/g, ''))) {
      throw new TabularError(`Line ${line} holds something other than a row. ${SHAPES}`);
    }
    if (text.length > MAX_ROW_CHARACTERS)
      throw new TabularError(`The row on line ${line} is over ${MAX_ROW_CHARACTERS / 2 ** 20} MB. ${SHAPES}`);
  }
  if (text.replace(/\s/g, '') !== (closing ?? ''))
    throw new TabularError(
      `The file is cut short, or lacks a bracket or a quote, from line ${line} on. Copy it again.`,
    );
}

/** Rows may leave members out, so the columns are known only after a first pass. */
export async function openJson(path: string, isLines: boolean, { encoding }: ReadOptions): Promise<TableFile> {
  const names = new Set<string>();
  for await (const rows of jsonRows(path, isLines, encoding)) {
    for (const { members } of rows) for (const name of members.keys()) names.add(name);
    if (names.size > MAX_COLUMNS)
      throw new TabularError(`The rows have over ${MAX_COLUMNS} different members. ${SHAPES}`);
  }
  const columns = [...names];
  return {
    columns,
    lineNoun: 'line',
    mayUseDecimalComma: false,
    notes: [],
    async *batches() {
      for await (const rows of jsonRows(path, isLines, encoding)) {
        yield rows.map(({ line, members }) => ({ line, cells: columns.map((name) => members.get(name)) }));
      }
    },
  };
}
