import { Download, FileSpreadsheet, FileText } from 'lucide-react';
import type { ReactNode } from 'react';
import { Popover } from '@/ui/popover';

const LABELS = { tsv: 'TSV', json: 'JSON', jsonl: 'JSON Lines', parquet: 'Parquet', sql: 'SQL' } as const;

export const ROW_FORMATS = ['tsv', 'json', 'jsonl', 'parquet'] as const;

interface Options<Format> {
  readonly spreadsheet?: boolean;
  readonly format?: Format;
}

interface DownloadMenuProps<Format> {
  /** What there is beside CSV. */
  readonly formats: readonly Format[];
  readonly urlFor: (options: Options<Format>) => string;
}

export function DownloadMenu<Format extends keyof typeof LABELS>({
  formats,
  urlFor,
}: DownloadMenuProps<Format>): ReactNode {
  const files: { label: string; options: Options<Format> }[] = [
    { label: 'CSV, exact values', options: {} },
    { label: 'CSV for a spreadsheet', options: { spreadsheet: true } },
    ...formats.map((format) => ({ label: LABELS[format], options: { format } })),
  ];
  return (
    <Popover label="Download" buttonClass="button compact square" trigger={<Download />}>
      {() =>
        files.map(({ label, options }) => (
          <a key={label} className="nav-item" download href={urlFor(options)}>
            {options.spreadsheet ? <FileSpreadsheet /> : <FileText />}
            {label}
          </a>
        ))
      }
    </Popover>
  );
}
