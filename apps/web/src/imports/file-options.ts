import type { Body } from '@/api/client';

/** How the file is read, and where its rows go. */
export type FileOptions = Omit<NonNullable<Body<'previewImport'>>, 'token' | 'branch_name' | 'file_name'>;
export type Mode = NonNullable<FileOptions['import_operation']>;

export interface OptionProps {
  readonly options: FileOptions;
  readonly onChange: (changes: FileOptions) => void;
}

export const makesTable = ({ import_operation: mode }: FileOptions): boolean =>
  mode === 'create' || mode === 'overwrite';

export const isSql = (fileName: string, { file_type }: FileOptions): boolean =>
  file_type ? file_type === 'sql' : /\.sql(\.gz)?$/i.test(fileName);

/** `Unit prices (2).csv.gz` suggests `unit_prices_2`. */
export function tableNameFor(fileName: string): string {
  const stem = fileName
    .replace(/\.gz$/i, '')
    .replace(/\.\w+$/, '')
    .normalize('NFC')
    .toLowerCase();
  return [...(stem.match(/[\p{L}\p{N}]+/gu)?.join('_') ?? 'imported')].slice(0, 64).join('');
}
