import { MessageSquarePlus } from 'lucide-react';
import { type ReactNode, useMemo, useState } from 'react';
import type { Body } from '@/api/client';
import type { Thread } from '@/api/generated/schema';
import { change, useList } from '@/api/hooks';
import type { DiffNotes } from '@/diff/diff-source';
import { CommentForm } from '@/discussion/comment-form';
import { usePull } from '@/pulls/pull-context';
import { Button } from '@/ui/button';
import { ThreadCard } from './thread-card';

interface Subject {
  readonly label: string;
  readonly place: Omit<Body<'createThread'>, 'body'>;
}

/** A pull request's conversations, for a diff that ends at `commit_sha`. */
export function useDiffNotes(commit_sha: string): DiffNotes {
  const threads = useList('listThreads', usePull().at, { whole: true }).answer?.data;
  return useMemo(() => {
    const about = (table: string, rowKey: string | null): Thread[] =>
      threads?.filter((thread) => thread.table === table && thread.row_key === rowKey) ?? [];
    const cards = (table: string, rowKey: string | null): ReactNode =>
      about(table, rowKey).map((thread) => <ThreadCard key={thread.id} thread={thread} />);
    return {
      columnsWithNotes: (table, rowKey) =>
        about(table, rowKey)
          .filter((thread) => !thread.resolved_by)
          .map((thread) => thread.column),
      forRow(table, { key: row_key }, column) {
        const row = { label: 'this row', place: { table, row_key, commit_sha } };
        return (
          <>
            {cards(table, row_key)}
            <NewThread
              key={row_key}
              subjects={column ? [{ label: column, place: { ...row.place, column } }, row] : [row]}
            />
          </>
        );
      },
      forTable: (table) => (
        <div className="stack">
          {cards(table, null)}
          <NewThread subjects={[{ label: 'this table', place: { table, commit_sha } }]} />
        </div>
      ),
    };
  }, [threads, commit_sha]);
}

function NewThread({ subjects }: { readonly subjects: readonly Subject[] }): ReactNode {
  const { at } = usePull();
  const [subject, setSubject] = useState<Subject>();
  const close = (): void => setSubject(undefined);
  if (subject) {
    return (
      <CommentForm
        autoFocus
        label={`Comment on ${subject.label}`}
        onComment={(body) => change('createThread', at, { ...subject.place, body }).then(close)}
        actions={<Button onClick={close}>Cancel</Button>}
      />
    );
  }
  return (
    <div className="row wrap">
      {subjects.map((each) => (
        <Button key={each.label} compact icon={MessageSquarePlus} onClick={() => setSubject(each)}>
          Comment on {each.label}
        </Button>
      ))}
    </div>
  );
}
