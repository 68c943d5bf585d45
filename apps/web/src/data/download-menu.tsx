import { Download, FileSpreadsheet, FileText } from 'lucide-react';
import type { ReactNode } from 'react';
import { Popover } from '@/ui/popover';

export function DownloadMenu({
  urlFor,
}: {
  readonly urlFor: (options: { spreadsheet?: boolean }) => string;
}): ReactNode {
  return (
    <Popover label="Download" buttonClass="button compact square" trigger={<Download />}>
      {() => (
        <>
          <a className="nav-item" download href={urlFor({})}>
            <FileText />
            CSV, exact values
          </a>
          <a className="nav-item" download href={urlFor({ spreadsheet: true })}>
            <FileSpreadsheet />
            CSV for a spreadsheet
          </a>
        </>
      )}
    </Popover>
  );
}
