import type { FileFormat, ImportMode, ImportOptions } from '@rowhouse/tabular';
import { PlatformError } from '../errors.ts';

export const FILE_TYPES = [
  'csv',
  'tsv',
  'psv',
  'json',
  'jsonl',
  'yaml',
  'xlsx',
  'parquet',
  'sql',
] as const satisfies readonly (FileFormat | 'sql')[];
export type FileType = (typeof FILE_TYPES)[number];

export const IMPORT_MODES = [
  'create',
  'overwrite',
  'update',
  'replace',
  'append',
] as const satisfies readonly ImportMode[];

/** How a file is read, and where its rows go. SQL needs only the first three. */
export interface FileOptions extends Pick<ImportOptions, 'allText' | 'decimalMark' | 'dateOrder' | 'schema'> {
  readonly fileName: string;
  /** From the name when absent. */
  readonly fileType?: FileType;
  readonly encoding?: string;
  readonly tableName?: string;
  readonly importOperation?: ImportMode;
  readonly primaryKeys?: readonly string[];
  /** The table's names for the file's columns. */
  readonly columnMap?: Readonly<Record<string, string>>;
  readonly delimiter?: string;
  readonly sheet?: string;
}

export const isSql = ({ fileType, fileName }: FileOptions): boolean =>
  fileType ? fileType === 'sql' : /\.sql(\.gz)?$/i.test(fileName);

export const isYaml = ({ fileType, fileName }: FileOptions): boolean =>
  fileType ? fileType === 'yaml' : /\.ya?ml(\.gz)?$/i.test(fileName);

export function targetOf({ tableName, importOperation }: FileOptions): { table: string; mode: ImportMode } {
  if (tableName && importOperation) return { table: tableName, mode: importOperation };
  throw new PlatformError(
    'VALIDATION_FAILED',
    `A file of rows needs a table's name, and one of the operations ${IMPORT_MODES.join(', ')}.`,
  );
}

const VERBS = { create: 'Create', overwrite: 'Overwrite', update: 'Update', replace: 'Replace', append: 'Append to' };

/** Such as `Update prices from march.csv`. */
export function describeImport(options: FileOptions): string {
  const { fileName, tableName, importOperation } = options;
  if (isSql(options)) return `Run ${fileName}`;
  return tableName && importOperation
    ? `${VERBS[importOperation]} ${tableName} from ${fileName}`
    : `Import ${fileName}`;
}
