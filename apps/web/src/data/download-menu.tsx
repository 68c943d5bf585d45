import { Download, FileSpreadsheet, FileText } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Params } from '@/api/client';
import { Popover } from '@/ui/popover';

type Options = Pick<Params<'downloadCsv'>, 'spreadsheet' | 'format'>;

const OTHER_FORMATS = { tsv: 'TSV', json: 'JSON', jsonl: 'JSON Lines', parquet: 'Parquet' } as const;

interface DownloadMenuProps {
  readonly urlFor: (options: Options) => string;
  readonly csvOnly?: boolean;
}

export function DownloadMenu({ urlFor, csvOnly }: DownloadMenuProps): ReactNode {
  const others = csvOnly ? [] : Object.entries(OTHER_FORMATS);
  const files = [
    { label: 'CSV, exact values', options: {} },
    { label: 'CSV for a spreadsheet', options: { spreadsheet: true } },
    ...others.map(([format, label]) => ({ label, options: { format } })),
  ] as { label: string; options: Options }[];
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
