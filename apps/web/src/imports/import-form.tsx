import { LoaderCircle } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import useSWR from 'swr';
import { useUser } from '@/account/session';
import { call } from '@/api/client';
import type { Transform } from '@/api/generated/schema';
import { settle, useApi } from '@/api/hooks';
import { useDatabase } from '@/database/database-context';
import { ActionButton } from '@/ui/action-button';
import { Choice, TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { ErrorNotice, Loading, Notice } from '@/ui/states';
import { useDebounced } from '@/ui/use-debounced';
import { type FileOptions, isSql, tableNameFor } from './file-options';
import type { ChosenFile } from './file-picker';
import { JobProgress } from './job-progress';
import { ReadingFields, TargetFields } from './option-fields';
import { Columns, Findings, FirstRows } from './preview';

interface ImportFormProps {
  readonly file: ChosenFile;
  readonly branch: string;
  readonly tables: readonly string[];
  /** The table that the page was opened for. */
  readonly table: string | null;
  readonly transform: Transform | null;
  readonly job: string | undefined;
  readonly onJob: (id: string | undefined) => void;
}

export function ImportForm({ file, branch, tables, table, transform, job, onJob }: ImportFormProps): ReactNode {
  const { at, path, default_branch } = useDatabase();
  const [user, router] = [useUser(), useRouter()];
  const [options, setOptions] = useState((): FileOptions => {
    const table_name = table ?? tableNameFor(file.name);
    return {
      table_name,
      import_operation: tables.some((name) => name.toLowerCase() === table_name.toLowerCase()) ? 'update' : 'create',
    };
  });
  const [transforms, setTransforms] = useState(transform !== null);
  const [wantsPull, setWantsPull] = useState(default_branch !== null);
  const [unchanged, setUnchanged] = useState(false);
  const isProtected = useApi('listProtections', at).answer?.data.some(
    (rule) => rule.branch === branch && rule.require_pull_request,
  );
  const proposes = wantsPull || isProtected;

  const request = {
    ...options,
    schema: options.schema?.trim() || undefined,
    token: file.token,
    file_name: file.name,
    branch_name: branch,
  };
  const wanted = JSON.stringify(request);
  const asked = useDebounced(wanted);
  const {
    data: preview,
    error,
    isLoading,
  } = useSWR(
    transforms ? null : ['previewImport', asked],
    async () => (await call('previewImport', at, JSON.parse(asked))).data,
    { keepPreviousData: true, shouldRetryOnError: false, revalidateOnFocus: false, revalidateOnReconnect: false },
  );
  const checking = !transforms && (isLoading || asked !== wanted);
  const hasProblems = !transforms && !error && !!preview?.problems.length;

  async function start({ text }: FormValues): Promise<void> {
    const landing = {
      commit_message: text('message'),
      pull_request_branch_name: proposes ? text('branch').trim() : undefined,
    };
    const started = await call('createImport', at, {
      ...request,
      ...(preview?.is_workflow && { table_name: undefined }),
      ...landing,
      skip_transform: !transforms,
    });
    onJob(started.data.id);
    const result = await settle(Promise.resolve(started)).finally(() => onJob(undefined));
    // Someone who has gone elsewhere during a long import is left there.
    if (location.pathname !== path('upload')) return;
    if (result?.pull_id) router.push(path('pulls', result.pull_id));
    else if (result?.message?.startsWith('Nothing changed')) setUnchanged(true);
    else router.push(path('compare', result?.commit_sha ?? branch));
  }

  if (unchanged) return <Notice tone="info">Nothing changed: {branch} already has this data.</Notice>;
  const sql = isSql(file.name, options);
  const fields = { options, onChange: (changes: FileOptions) => setOptions({ ...options, ...changes }) };
  return (
    <>
      <fieldset className="stack" disabled={job !== undefined}>
        {transform && (
          <Choice
            label={`Send it through the transform at ${transform.host}`}
            hint="Its answer is imported in the file’s place, so there is no preview. Review it in a pull request."
            checked={transforms}
            onChange={(event) => setTransforms(event.target.checked)}
          />
        )}
        {!sql && !preview?.is_workflow && <TargetFields tables={tables} {...fields} />}
        {!transforms && (
          <>
            <ReadingFields
              sql={sql}
              workbook={(options.file_type ?? file.name.toLowerCase()).endsWith('xlsx')}
              open={hasProblems}
              {...fields}
            />
            {error ? <ErrorNotice error={error} /> : preview ? <Findings preview={preview} /> : <Loading />}
            {preview && (preview.columns.length > 0 || options.schema !== undefined) && (
              <Columns preview={preview} {...fields} />
            )}
            {preview && preview.rows.length > 0 && <FirstRows preview={preview} />}
          </>
        )}
      </fieldset>
      <div className="card card-body">
        <Form
          submit={proposes ? 'Import and open a pull request' : `Import and commit to ${branch}`}
          disabled={checking || hasProblems}
          onSubmit={start}
          actions={
            checking && (
              <span className="row muted small">
                <LoaderCircle className="spin" /> Checking the file
              </span>
            )
          }
        >
          <fieldset className="stack" disabled={job !== undefined}>
            <TextField
              label="Commit message"
              name="message"
              placeholder="Names the table and the file, if left empty"
            />
            <Choice
              type="radio"
              name="landing"
              label="Open a pull request"
              hint={`The changed rows can be reviewed before they reach ${branch}.`}
              checked={!!proposes}
              onChange={() => setWantsPull(true)}
            />
            <Choice
              type="radio"
              name="landing"
              label={`Commit to ${branch}`}
              hint={isProtected ? 'This branch changes only through pull requests.' : undefined}
              disabled={isProtected}
              checked={!proposes}
              onChange={() => setWantsPull(false)}
            />
            {proposes && (
              <TextField
                label="New branch"
                name="branch"
                defaultValue={`${user.username}/import-${file.key.slice(0, 8)}`}
                pattern=".*\S.*"
                required
              />
            )}
          </fieldset>
          {job && <Running job={job} />}
        </Form>
      </div>
    </>
  );
}

function Running({ job: operation }: { readonly job: string }): ReactNode {
  const { answer } = useApi('getOperation', { operation }, { refreshInterval: 700 });
  return (
    <div className="stack tight">
      <div className="row bottom">
        <JobProgress job={answer?.data} />
        <ActionButton compact action={() => call('cancelOperation', { operation })}>
          Cancel the import
        </ActionButton>
      </div>
      <p className="muted small">It carries on if you leave this page, and is listed under Jobs.</p>
    </div>
  );
}
