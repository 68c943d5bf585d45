'use client';

import { CircleCheck } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { call } from '@/api/client';
import type { Mergeability, TableChoice, TableConflicts } from '@/api/generated/schema';
import { settle, useApi, useList } from '@/api/hooks';
import { Loaded, ShowMore } from '@/api/loaded';
import { LineDiff } from '@/diff/line-diff';
import { usePull } from '@/pulls/pull-context';
import { LinkButton } from '@/ui/button';
import { Form } from '@/ui/form';
import { Segmented } from '@/ui/segmented';
import { Empty, ErrorNotice, Loading } from '@/ui/states';
import { useAction } from '@/ui/use-action';
import { useDebounced } from '@/ui/use-debounced';
import { withRow, withTable } from './choices';
import { ConflictRowView, SIDES } from './conflict-row';
import './conflicts.css';

export function ConflictsPage(): ReactNode {
  const { at, path } = usePull();
  return (
    <Loaded resource={useApi('getMergeability', at)}>
      {({ data }) =>
        data.conflicts.length ? (
          <Resolver key={`${data.base_commit_sha} ${data.head_commit_sha}`} verdict={data} />
        ) : (
          <Empty
            icon={CircleCheck}
            title="No conflicts"
            action={<LinkButton href={path()}>Back to the conversation</LinkButton>}
          />
        )
      }
    </Loaded>
  );
}

function Resolver({
  verdict: { conflicts, head_commit_sha, base_commit_sha },
}: {
  readonly verdict: Mergeability;
}): ReactNode {
  const { at, path, pull, showLatest } = usePull();
  const router = useRouter();
  const editable = pull.can_update_branch;

  // The saved choices are read once, fresh. From then on this page holds them, and the server follows.
  const saved = useApi('getResolution', editable ? at : null);
  const [initial, setInitial] = useState<TableChoice[]>();
  if (!initial && (!editable || (saved.answer && !saved.checking))) setInitial(saved.answer?.data?.choices ?? []);
  const [edited, setEdited] = useState<TableChoice[]>();
  const paused = useDebounced(edited);
  const save = useAction((choices: TableChoice[]) =>
    call('saveResolution', at, { head_commit_sha, base_commit_sha, choices }),
  );
  const saveNow = useEffectEvent(save.run);
  useEffect(() => {
    if (paused) saveNow(paused);
  }, [paused]);

  const choices = edited ?? initial;
  if (!choices) return saved.error ? <ErrorNotice error={saved.error} /> : <Loading />;

  async function commit(): Promise<void> {
    await settle(
      call('updateBranch', at, { resolution: { head_commit_sha, base_commit_sha, choices: choices ?? [] } }),
    );
    showLatest();
    router.push(path());
  }

  return (
    <>
      {[...new Set(conflicts.map(({ table }) => table))].map((table) => (
        <TableConflictsCard
          key={table}
          problems={conflicts.filter((each) => each.table === table)}
          choice={choices.find((each) => each.table === table) ?? { table }}
          onChoose={editable ? (choice) => setEdited(withTable(choices, choice)) : undefined}
        />
      ))}
      {editable && (
        <div className="card conflict-bar">
          <Form
            submit="Commit the resolution"
            onSubmit={commit}
            actions={
              <>
                <span className="muted small">
                  This merges {pull.to_branch.branch_name} into {pull.from_branch.branch_name}. The pull request stays
                  open.
                </span>
                <span className="muted small push" role="status">
                  {edited && !save.error && (paused === edited && save.succeeded ? 'Choices saved' : 'Saving…')}
                </span>
              </>
            }
          >
            <ErrorNotice error={save.error} />
          </Form>
        </div>
      )}
    </>
  );
}

interface TableConflictsCardProps {
  readonly problems: readonly TableConflicts[];
  readonly choice: TableChoice;
  readonly onChoose: ((choice: TableChoice) => void) | undefined;
}

function TableConflictsCard({ problems, choice, onChoose }: TableConflictsCardProps): ReactNode {
  const { at, pull } = usePull();
  const { table } = choice;
  const conflicts = useList('listConflicts', { ...at, table, limit: 50 });
  const [base, head] = [pull.to_branch.branch_name, pull.from_branch.branch_name];
  const names = { ours: base, theirs: head === base ? `the fork’s ${head}` : head };
  const ofSchema = problems.some(({ kind }) => kind === 'schema');
  return (
    <section className="card" aria-label={`Conflicts in ${table}`}>
      <div className="card-header">
        <h2>{table}</h2>
        <span className="muted small">{problems.map(({ message }) => message).join(' ')}</span>
        <span className="grow" />
        {onChoose && (
          <Segmented
            label="Whole table"
            value={choice.take}
            onChange={(take) => onChoose({ ...choice, take })}
            options={SIDES.map((value) => ({
              value,
              label: `${ofSchema ? 'Table' : choice.rows?.length ? 'The rest' : 'All'} from ${names[value]}`,
            }))}
          />
        )}
      </div>
      <Loaded resource={conflicts}>
        {({ data, meta }) => (
          <>
            {ofSchema && (
              <div className="card-body stack tight">
                <p className="muted small">
                  Lines marked − are as on {names.ours}, and lines marked + as on {names.theirs}. The side you choose
                  keeps its rows too.
                </p>
                <LineDiff before={meta.our_create_statement ?? ''} after={meta.their_create_statement ?? ''} />
              </div>
            )}
            {data.map((conflict) => (
              <ConflictRowView
                key={conflict.key}
                {...{ conflict, names }}
                columns={meta.columns}
                tableSide={choice.take}
                choice={choice.rows?.find(({ key }) => key === conflict.key)}
                onChoose={onChoose && ((row) => onChoose(withRow(choice, row)))}
              />
            ))}
            <ShowMore resource={conflicts} />
          </>
        )}
      </Loaded>
    </section>
  );
}
