import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { TabularError } from '../errors.ts';
import { openDelimited } from './delimited-file.ts';
import { openJson } from './json-file.ts';
import { FILE_FORMATS, type FileFormat, type ReadOptions, type TableFile } from './table-file.ts';

const ALIASES: Readonly<Record<string, FileFormat>> = {
  txt: 'csv',
  tab: 'tsv',
  ndjson: 'jsonl',
  pq: 'parquet',
  yml: 'yaml',
};
export const DELIMITERS = { csv: ',', tsv: '\t', psv: '|' } as const;

/** From a format's name, or from a file's. */
export function formatNamed(name: string): FileFormat {
  const wanted = (extname(name.replace(/\.gz$/i, '')).slice(1) || name).toLowerCase();
  const format =
    FILE_FORMATS.find((known) => known === wanted) ?? (Object.hasOwn(ALIASES, wanted) ? ALIASES[wanted] : undefined);
  if (format) return format;
  throw new TabularError(
    `The format of ${name} is not known. Pass --file-type with one of ${FILE_FORMATS.join(', ')}.`,
  );
}

export async function openTableFile(path: string, options: ReadOptions = {}): Promise<TableFile> {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile())
    throw new TabularError(`There is no file ${path}. Check the path.`);
  const format = options.format ?? formatNamed(path);
  switch (format) {
    case 'json':
    case 'jsonl':
      return openJson(path, format === 'jsonl', options);
    // These bring libraries that the others have no use for.
    case 'yaml':
      return (await import('./yaml-file.ts')).openYaml(path, options);
    case 'xlsx':
      return (await import('./workbook-file.ts')).openWorkbook(path, options);
    case 'parquet':
      return (await import('./parquet-file.ts')).openParquet(path);
    default:
      return openDelimited(path, DELIMITERS[format], options);
  }
}

/** A YAML file's value, if that is a mapping with this key: a way to tell settings from rows. Integers are bigints. */
export async function yamlWithKey(key: string, path: string, encoding?: string): Promise<unknown> {
  const { document } = await (await import('./yaml-file.ts')).parseYaml(path, encoding);
  try {
    return document.has(key) ? document.toJS() : undefined;
  } catch (error) {
    throw new TabularError(`The YAML cannot be read: ${(error as Error).message}.`);
  }
}
