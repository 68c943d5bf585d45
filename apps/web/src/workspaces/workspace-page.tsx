'use client';

import { Table2, Undo2 } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { useSession } from '@/account/session';
import { call, finished } from '@/api/client';
import type { Workspace } from '@/api/generated/schema';
import { change, settle, useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { QueryRunner } from '@/console/query-runner';
import { useDatabase } from '@/database/database-context';
import { DiffView } from '@/diff/diff-view';
import { useRoutePart } from '@/shell/use-route-part';
import { plural } from '@/text/format';
import { ActionButton } from '@/ui/action-button';
import { LinkButton } from '@/ui/button';
import { DialogButton } from '@/ui/dialog';
import { Segmented } from '@/ui/segmented';
import { Time } from '@/ui/time';
import { CommitButtons, type Ending } from './commit-buttons';
import { WriteOffer } from './write-offer';

const SCOPES = [
  { value: 'all', label: 'All changes' },
  { value: 'last', label: 'Last change' },
] as const;

export function WorkspacePage(): ReactNode {
  const workspace = useApi('getWorkspace', { ...useDatabase().at, workspace: useRoutePart('workspace') });
  return <Loaded resource={workspace}>{({ data }) => <WorkspaceView workspace={data} />}</Loaded>;
}

function WorkspaceView({ workspace }: { readonly workspace: Workspace }): ReactNode {
  const { at } = useDatabase();
  const here = { ...at, workspace: workspace.id };
  const [scope, setScope] = useState<'all' | 'last'>('all');
  const mine = useSession().user?.username === workspace.creator;
  return (
    <div className="page wide stack">
      <div className="row wrap">
        <div className="stack tight">
          <h1>Workspace</h1>
          <p className="muted">
            Changes to <span className="ref">{workspace.branch}</span> that are not committed yet. {workspace.creator}{' '}
            started it <Time value={workspace.created_at} />.
          </p>
        </div>
        {mine && <Endings workspace={workspace} />}
      </div>
      <QueryRunner
        downloadable
        schemaRef={workspace.head_commit_sha}
        initial=""
        read={(script, signal) => call('postQuery', at, { ref: workspace.ref, ...script, binary: 'hex' }, signal)}
        offerWrite={(script, done) =>
          mine && (
            <WriteOffer
              label="Apply to this workspace"
              onRun={() => settle(call('writeWorkspace', here, script)).then(done)}
            >
              This statement changes data.
            </WriteOffer>
          )
        }
      />
      {workspace.changes.length > 0 && (
        <section className="card">
          <div className="card-header">
            <h2 className="grow">{plural(workspace.changes.length, 'statement')}</h2>
            {mine && (
              <ActionButton compact icon={Undo2} action={() => change('undoWorkspace', here)}>
                Undo the last
              </ActionButton>
            )}
          </div>
          <ol className="list">
            {workspace.changes.toReversed().map(({ sha, message }) => (
              <li key={sha}>
                <code className="prose">{message.slice(0, 2000)}</code>
              </li>
            ))}
          </ol>
        </section>
      )}
      <DiffView
        source={{
          from: (scope === 'last' && workspace.changes[1]?.sha) || workspace.base_commit_sha,
          to: workspace.head_commit_sha,
        }}
        actions={
          workspace.changes.length > 1 && (
            <Segmented label="Changes to show" options={SCOPES} value={scope} onChange={setScope} />
          )
        }
      />
    </div>
  );
}

function Endings({ workspace: { id, branch, changes } }: { readonly workspace: Workspace }): ReactNode {
  const { at, path } = useDatabase();
  const router = useRouter();
  const here = { ...at, workspace: id };
  async function commit(ending: Ending): Promise<void> {
    const result = await finished(await call('commitWorkspace', here, ending));
    router.push(result?.pull_id ? path('pulls', result.pull_id) : path('commits', branch));
  }
  return (
    <div className="row wrap push">
      <LinkButton icon={Table2} href={path('data', 'workspaces', id)}>
        Edit rows
      </LinkButton>
      <DialogButton
        variant="danger"
        label="Discard"
        title="Discard this workspace?"
        submit="Discard"
        destructive
        onSubmit={() => call('deleteWorkspace', here).then(() => router.push(path('query', branch)))}
      >
        <p>Its changes will be lost.</p>
      </DialogButton>
      {changes.length > 0 && <CommitButtons branch={branch} onCommit={commit} />}
    </div>
  );
}
