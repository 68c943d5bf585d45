import { ChevronDown, Download, FileArchive, FileCode } from 'lucide-react';
import type { ReactNode } from 'react';
import { urlOf } from '@/api/client';
import { Snippet } from '@/ui/copy';
import { Popover } from '@/ui/popover';
import { cloneCommand, loginCommand } from './commands';
import { useDatabase } from './database-context';

export function CloneMenu({ commit }: { readonly commit: string }): ReactNode {
  const { at, clone_url: url } = useDatabase();
  return (
    <Popover
      buttonClass="button primary"
      trigger={
        <>
          <Download />
          Clone
          <ChevronDown />
        </>
      }
    >
      {() => (
        <>
          <div className="popover-body stack tight">
            <strong>Clone with dolt</strong>
            <Snippet text={cloneCommand(url)} label="Copy clone command" />
            <p className="muted small">To push, or to read a private database, first sign dolt in:</p>
            <Snippet text={loginCommand(url)} label="Copy login command" />
          </div>
          <hr />
          <a className="nav-item" href={urlOf('downloadCsv', { ...at, path: commit })} download>
            <FileArchive />
            Download every table as CSV
          </a>
          <a className="nav-item" href={urlOf('downloadCsv', { ...at, path: commit, format: 'sql' })} download>
            <FileCode />
            Download as a SQL dump
          </a>
        </>
      )}
    </Popover>
  );
}
