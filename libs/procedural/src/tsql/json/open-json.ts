import type { RowFunction } from '@rowhouse/sql/extension';
import { DEFAULT_COLLATION, type Value } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';
import { converter } from '../types/convert.ts';
import { type DataType, dataType, INTEGER, LONG_TEXT } from '../types/data-type.ts';
import { entriesOf, extract, find, isContainer, parseDocument, parsePath, textOf } from './documents.ts';

/** A column in the WITH clause of OPENJSON or OPENXML. */
export interface ShreddedColumn {
  readonly name: string;
  readonly type: DataType;
  readonly path?: string;
  readonly asJson?: boolean;
}

const TYPE_NUMBERS = ['null', 'string', 'number', 'boolean', 'array', 'object'];
const DEFAULT_COLUMNS = [
  { name: 'key', type: dataType('nvarchar', 4000, 0, DEFAULT_COLLATION).sql },
  { name: 'value', type: LONG_TEXT.sql },
  { name: 'type', type: INTEGER.sql },
];

/** Reads text that came out of a document, where bytes are in Base64. */
export function shreddedValue(type: DataType): (text: Value) => Value {
  return type.family === 'bytes'
    ? (text) => (text === null ? null : Buffer.from(text as string, 'base64'))
    : converter(LONG_TEXT, type);
}

/** Its arguments are the document and a path, as text. */
export function openJson(columns: readonly ShreddedColumn[] | undefined): RowFunction {
  const readers = columns?.map(({ name, type, path, asJson = false }) => ({
    asJson,
    path: path === undefined ? { strict: false, append: false, steps: [name] } : parsePath(path),
    convert: shreddedValue(type),
  }));
  return {
    columns: columns?.map(({ name, type }) => ({ name, type: type.sql })) ?? DEFAULT_COLUMNS,
    rows([text, pathText = '$']) {
      if (typeof text !== 'string') return [];
      const path = parsePath(String(pathText));
      const node = find(parseDocument(text), path);
      if (!node || !isContainer(node)) {
        if (path.strict)
          throw new TsqlError(
            13611,
            'Value referenced by JSON path is not an array or object and cannot be opened with OPENJSON.',
          );
        return [];
      }
      if (!readers)
        return entriesOf(node).map(([key, value]) => [
          String(key),
          textOf(value, text),
          TYPE_NUMBERS.indexOf(value.type),
        ]);
      const items = node.type === 'array' ? (node.children ?? []) : [node];
      return items.map((item) =>
        readers.map((reader) => reader.convert(extract(item, text, reader.path, reader.asJson))),
      );
    },
  };
}
