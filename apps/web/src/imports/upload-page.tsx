'use client';

import { Lock } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { SignedIn } from '@/account/session';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { RefPicker } from '@/database/ref-picker';
import { Empty } from '@/ui/states';
import { useAddressQuery } from '@/ui/use-address-query';
import { type ChosenFile, FilePicker } from './file-picker';
import { ImportForm } from './import-form';
import './imports.css';

export function UploadPage(): ReactNode {
  const { canWrite } = useDatabase();
  return (
    <SignedIn>
      {canWrite ? (
        <Uploader />
      ) : (
        <Empty icon={Lock} title="Uploads need the write role">
          Fork this database, upload to your fork, and open a pull request from there.
        </Empty>
      )}
    </SignedIn>
  );
}

function Uploader(): ReactNode {
  const { at, default_branch } = useDatabase();
  const [query, changeQuery] = useAddressQuery();
  const branch = query.get('branch') ?? default_branch ?? 'main';
  const contents = useApi('getContents', default_branch ? { ...at, ref: branch } : null, { keepPreviousData: true });
  const [file, setFile] = useState<ChosenFile>();
  const [job, setJob] = useState<string>();
  const knowsTables = !default_branch || contents.answer || contents.error || job;
  return (
    <div className="page medium stack">
      <div className="row wrap">
        <h1 className="grow">Upload a file</h1>
        {default_branch && !job && (
          <RefPicker
            caption="Into"
            branchesOnly
            value={branch}
            onPick={(other) => changeQuery({ branch: other }, 'replace')}
          />
        )}
      </div>
      <Loaded resource={useApi('getImportSettings', at)}>
        {({ data: { max_bytes, transform } }) => (
          <>
            <FilePicker maxBytes={max_bytes} locked={job !== undefined} chosen={file} onChange={setFile} />
            {file && knowsTables && (
              <ImportForm
                key={file.key}
                tables={contents.answer?.data.tables.map(({ name }) => name) ?? []}
                table={query.get('tableName')}
                onJob={setJob}
                {...{ file, branch, transform, job }}
              />
            )}
          </>
        )}
      </Loaded>
    </div>
  );
}
