import type { ScalarFunction } from '@rowhouse/sql';
import type { FunctionTable } from '@rowhouse/sql/extension';
import type { Node } from 'jsonc-parser';
import { TsqlError } from '../errors.ts';
import { ANY_NUMBER, argumentAs, define, settled } from '../functions/define.ts';
import { INTEGER, LONG_TEXT, NVARCHAR } from '../types/data-type.ts';
import {
  extract,
  find,
  isContainer,
  JSON_TEXT,
  type JsonPath,
  jsonWriter,
  parseDocument,
  parsePath,
  quoted,
  tryParse,
} from './documents.ts';

const endOf = ({ offset, length }: Node): number => offset + length;

/** `value` is JSON text. */
function modified(text: string, path: JsonPath, value: string): string {
  const root = parseDocument(text);
  const name = path.steps.at(-1);
  if (name === undefined && !path.append)
    throw new TsqlError(13619, 'Unsupported JSON path found in argument 2 of JSON_MODIFY.');
  const spliced = (start: number, end: number, inserted = ''): string =>
    text.slice(0, start) + inserted + text.slice(end);
  const added = (container: Node, entry: string): string =>
    spliced(endOf(container) - 1, endOf(container) - 1, container.children?.length ? `,${entry}` : entry);
  const node = find(root, path);
  if (!node) {
    const parent = find(root, { ...path, steps: path.steps.slice(0, -1) });
    if (parent?.type !== 'object' || typeof name !== 'string' || (value === 'null' && !path.append)) return text;
    return added(parent, `${quoted(name)}:${path.append ? `[${value}]` : value}`);
  }
  if (path.append) {
    if (node.type !== 'array' && path.strict)
      throw new TsqlError(13621, 'Array cannot be found in the specified JSON path.');
    return node.type === 'array' ? added(node, value) : text;
  }
  const member = node.parent;
  if (value !== 'null' || path.strict || member?.type !== 'property') return spliced(node.offset, endOf(node), value);
  const members = member.parent?.children ?? [];
  const at = members.indexOf(member);
  return at > 0
    ? spliced(endOf(members[at - 1]), endOf(member))
    : spliced(member.offset, members[1]?.offset ?? endOf(member));
}

/** The first argument says whether NULLs are left out. An object's others are names and values in turn. */
function building(isObject: boolean): ScalarFunction {
  return settled(1, ANY_NUMBER, (call) => {
    const [skipsNulls, ...args] = call.args;
    const entries = args.flatMap(({ evaluate }, at) => {
      if (isObject && at % 2 === 0) return [];
      return [
        {
          evaluate,
          write: jsonWriter(call.types[at + 1]),
          name: isObject ? argumentAs(call, at, LONG_TEXT) : undefined,
        },
      ];
    });
    return [
      JSON_TEXT,
      (row) => {
        const parts = entries.flatMap(({ evaluate, write, name }) => {
          const [value, key] = [evaluate(row), name?.(row)];
          if (key === null) throw new TsqlError(13638, "The name parameter in 'json_object' cannot be null.");
          return value === null && skipsNulls.constant
            ? []
            : [(name ? `${quoted(key as string)}:` : '') + write(value)];
        });
        return isObject ? `{${parts}}` : `[${parts}]`;
      },
    ];
  });
}

export const JSON_FUNCTIONS: FunctionTable = {
  isjson: define(['text', 'text?'], INTEGER, (text, wanted) => {
    const root = tryParse(text);
    if (!('type' in root)) return 0;
    if (wanted === 'scalar') return Number(root.type === 'string' || root.type === 'number');
    return Number(wanted === undefined ? isContainer(root) : wanted === 'value' || wanted === root.type);
  }),
  json_value: define(['text', 'text'], NVARCHAR, (text, given) => {
    const path = parsePath(given);
    const value = extract(parseDocument(text), text, path, false);
    if (value === null || value.length <= NVARCHAR.size) return value;
    if (path.strict) throw new TsqlError(13625, 'String value in the specified JSON path would be truncated.');
    return null;
  }),
  json_query: define(['text', 'text?'], JSON_TEXT, (text, path = '$') =>
    extract(parseDocument(text), text, parsePath(path), true),
  ),
  json_path_exists: define(['text', 'text'], INTEGER, (text, path) => {
    const root = tryParse(text);
    return Number('type' in root && find(root, { ...parsePath(path), strict: false }) !== undefined);
  }),
  json_modify: settled(3, 3, (call) => {
    const [document, path] = [argumentAs(call, 0, LONG_TEXT), argumentAs(call, 1, LONG_TEXT)];
    const write = jsonWriter(call.types[2]);
    return [
      JSON_TEXT,
      (row) => {
        const text = document(row) as string | null;
        return text === null
          ? null
          : modified(text, parsePath((path(row) as string | null) ?? ''), write(call.args[2].evaluate(row)));
      },
    ];
  }),
  json_object: building(true),
  json_array: building(false),
};
