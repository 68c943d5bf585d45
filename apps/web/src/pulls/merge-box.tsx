import { ArrowDownToLine, Check, Clock, TriangleAlert, Undo2, X } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { call } from '@/api/client';
import type { Mergeability } from '@/api/generated/schema';
import { change, settle, useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { runLooks } from '@/checks/run-looks';
import { usePullChecks } from '@/checks/use-pull-checks';
import { useDatabase } from '@/database/database-context';
import { CommitLink } from '@/history/commit-item';
import { ActionButton } from '@/ui/action-button';
import type { StateLook } from '@/ui/badge';
import { LinkButton } from '@/ui/button';
import { DialogButton } from '@/ui/dialog';
import { Choice, TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { ConflictList } from './conflict-list';
import { usePull } from './pull-context';
import { pullLooks, reviewLooks } from './pull-looks';
import { Status } from './status';
import './pulls.css';

const verdictLooks: Readonly<Record<Mergeability['reason'], StateLook>> = {
  ready: { label: 'Ready to merge', tone: 'good', icon: Check },
  merged: { ...pullLooks.merged, label: 'This pull request was merged' },
  closed: { ...pullLooks.closed, tone: 'neutral', label: 'Closed without merging' },
  draft: { ...pullLooks.draft, label: 'This is still a draft' },
  branch_missing: { label: 'A branch is missing', tone: 'bad', icon: X },
  nothing_to_merge: { label: 'Nothing to merge', tone: 'neutral', icon: Check },
  conflicts: { label: 'This branch has conflicts', tone: 'bad', icon: TriangleAlert },
  cannot_merge: { label: 'These branches cannot be merged', tone: 'bad', icon: X },
  changes_requested: reviewLooks.changes_requested,
  approvals_required: { label: 'Approval is required', tone: 'warning', icon: Clock },
  checks_pending: runLooks.running,
  checks_failed: { ...runLooks.failed, label: 'Required checks did not pass' },
  checks_changed: runLooks.changed,
};

function Box({ look, children }: { readonly look: StateLook; readonly children: ReactNode }): ReactNode {
  return (
    <section className="card merge-box" aria-label="Merge" aria-live="polite" data-tone={look.tone}>
      {children}
    </section>
  );
}

/** Whether the pull request can merge, why not, and the next step either way. */
export function MergeBox(): ReactNode {
  const { pull, at } = usePull();
  const verdict = useApi('getMergeability', pull.state === 'open' ? at : null, {
    refreshInterval: (latest) => (latest?.data.reason === 'checks_pending' ? 1500 : 0),
  });
  if (pull.state === 'merged') return <Merged />;
  if (pull.state === 'open') return <Loaded resource={verdict}>{({ data }) => <Verdict verdict={data} />}</Loaded>;
  return (
    <Box look={verdictLooks.closed}>
      <Status
        look={verdictLooks.closed}
        action={
          pull.can_edit && (
            <ActionButton action={() => change('updatePull', at, { state: 'open' })}>Reopen</ActionButton>
          )
        }
      >
        <p className="muted">Its changes were not applied to {pull.to_branch.branch_name}.</p>
      </Status>
    </Box>
  );
}

function Verdict({ verdict }: { readonly verdict: Mergeability }): ReactNode {
  const { pull, at, path, showLatest } = usePull();
  const { canWrite } = useDatabase();
  const look = verdictLooks[verdict.reason];
  const conflicted = verdict.conflicts.length > 0;
  const run = usePullChecks().answer?.data.run;
  const heldByChecks = verdict.reason.startsWith('checks_');
  const toChecks = <LinkButton href={path('checks')}>View checks</LinkButton>;
  return (
    <Box look={look}>
      <Status
        look={look}
        action={
          <>
            {verdict.reason === 'draft' && pull.can_edit && (
              <ActionButton action={() => change('updatePull', at, { draft: false })}>Ready for review</ActionButton>
            )}
            {heldByChecks && toChecks}
            {conflicted && (
              <LinkButton href={path('conflicts')}>
                {pull.can_update_branch ? 'Resolve conflicts' : 'View conflicts'}
              </LinkButton>
            )}
          </>
        }
      >
        <p className="muted">
          {verdict.reason === 'conflicts' && conflicted
            ? `It cannot merge into ${pull.to_branch.branch_name} until these are resolved.`
            : verdict.message}
        </p>
        <ConflictList conflicts={verdict.conflicts} />
      </Status>
      {run && !heldByChecks && !conflicted && (
        <Status look={runLooks[run.status]} action={toChecks}>
          <p className="muted">{run.message}</p>
        </Status>
      )}
      {verdict.behind && !conflicted && pull.can_update_branch && verdict.reason !== 'nothing_to_merge' && (
        <Status
          look={{ label: `${pull.to_branch.branch_name} has moved on`, tone: 'neutral', icon: ArrowDownToLine }}
          action={
            <ActionButton action={() => settle(call('updateBranch', at, {})).then(showLatest)}>
              Update branch
            </ActionButton>
          }
        >
          <p className="muted">Merging takes care of that. Update the branch only if you need those commits on it.</p>
        </Status>
      )}
      <div className="merge-actions">
        {canWrite ? (
          <MergeForm verdict={verdict} />
        ) : (
          <p className="muted small">Only people with write access can merge.</p>
        )}
      </div>
    </Box>
  );
}

function MergeForm({ verdict }: { readonly verdict: Mergeability }): ReactNode {
  const { pull, at, shownHead, fromFork } = usePull();
  const { delete_branch_after_merge, default_branch } = useDatabase();
  const [squash, setSquash] = useState(false);
  const merge = ({ text, checked }: FormValues): unknown =>
    settle(
      call('mergePull', at, {
        head_commit_sha: shownHead,
        method: squash ? 'squash' : 'merge',
        message: text('message') || undefined,
        delete_branch: checked('delete'),
      }),
    );
  return (
    <Form
      variant="confirm"
      submit={squash ? 'Squash and merge' : 'Merge pull request'}
      disabled={!verdict.mergeable || pull.head_commit_sha !== shownHead}
      onSubmit={merge}
      actions={
        verdict.mergeable && (
          <>
            <Choice
              label="Squash into one commit"
              checked={squash}
              onChange={(event) => setSquash(event.target.checked)}
            />
            {!fromFork && pull.from_branch.branch_name !== default_branch && (
              <Choice name="delete" label="Delete the branch afterwards" defaultChecked={delete_branch_after_merge} />
            )}
          </>
        )
      }
    >
      {squash && (
        <TextField
          label="Commit message"
          name="message"
          defaultValue={`${pull.title} (#${pull.pull_number})`}
          required
        />
      )}
    </Form>
  );
}

function Merged(): ReactNode {
  const { pull, at, fromFork } = usePull();
  const database = useDatabase();
  const router = useRouter();
  const branch = pull.from_branch.branch_name;
  async function revert(): Promise<void> {
    const result = await settle(call('revertPull', at));
    if (result?.pull_id) router.push(database.path('pulls', result.pull_id));
  }
  return (
    <Box look={verdictLooks.merged}>
      <Status
        look={verdictLooks.merged}
        action={
          database.canWrite && (
            <>
              {pull.head_branch_exists && !fromFork && branch !== database.default_branch && (
                <DialogButton
                  label="Delete branch"
                  title={`Delete ${branch}?`}
                  submit="Delete"
                  destructive
                  onSubmit={() => change('deleteBranch', { ...database.at, branch })}
                >
                  <p>Anything that was pushed to it since the merge will be lost.</p>
                </DialogButton>
              )}
              <ActionButton icon={Undo2} title="Open a pull request that undoes this one" action={revert}>
                Revert
              </ActionButton>
            </>
          )
        }
      >
        <p className="muted">
          {pull.merge_commit_sha && (
            <>
              It is commit <CommitLink sha={pull.merge_commit_sha} /> on {pull.to_branch.branch_name}.{' '}
            </>
          )}
          Run <code>dolt pull</code> to get it.
        </p>
      </Status>
    </Box>
  );
}
