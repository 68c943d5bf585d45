'use client';

import { RotateCw } from 'lucide-react';
import type { ReactNode } from 'react';
import type { CheckRun, PullChecks } from '@/api/generated/schema';
import { change, useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { usePull } from '@/pulls/pull-context';
import { Status } from '@/pulls/status';
import { shortHash } from '@/text/format';
import { ActionButton } from '@/ui/action-button';
import { Results } from './results';
import { isUnfinished, runLooks } from './run-looks';
import { NoChecks } from './runs-pages';
import { usePullChecks } from './use-pull-checks';

export function PullChecksPage(): ReactNode {
  return (
    <Loaded resource={usePullChecks()}>
      {({ data }) =>
        data.run ? (
          <>
            <Verdict checks={data} run={data.run} />
            {!isUnfinished(data.run) && <RunResults key={data.run.id} run={data.run} />}
          </>
        ) : (
          <NoChecks title="No checks apply to this pull request" />
        )
      }
    </Loaded>
  );
}

function Verdict({ checks, run }: { readonly checks: PullChecks; readonly run: CheckRun }): ReactNode {
  const { pull, at } = usePull();
  const awaitsAcceptance = run.changed_count > 0 && !run.accepted_by && pull.state === 'open';
  return (
    <section className="card" aria-label="Checks" aria-live="polite">
      <Status
        look={runLooks[run.status]}
        action={
          <>
            {awaitsAcceptance && checks.can_accept && (
              <ActionButton action={() => change('acceptCheckChanges', at, { run_id: run.id })}>
                Accept the changed checks
              </ActionButton>
            )}
            {pull.can_edit && pull.state === 'open' && !isUnfinished(run) && (
              <ActionButton icon={RotateCw} action={() => change('rerunPullChecks', at)}>
                Run again
              </ActionButton>
            )}
          </>
        }
      >
        <p className="muted">
          {run.message}{' '}
          {awaitsAcceptance && !checks.can_accept && 'An admin, or a writer other than its author, can accept that.'}
        </p>
      </Status>
      <div className="card-footer">
        <span>
          On the result of merging <span className="mono">{shortHash(run.head_commit_sha)}</span> into {run.branch},
          which {checks.required ? 'requires' : 'does not require'} them to pass.
        </span>
      </div>
    </section>
  );
}

function RunResults({ run }: { readonly run: CheckRun }): ReactNode {
  const { owner, database } = usePull().at;
  const details = useApi('getCheckRun', { owner, database, id: run.id });
  return <Loaded resource={details}>{({ data }) => <Results results={data.results} branch={run.branch} />}</Loaded>;
}
