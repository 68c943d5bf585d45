'use client';

import { Pencil, UserPlus, X } from 'lucide-react';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { SignedIn, useSession } from '@/account/session';
import { UserField } from '@/account/user-field';
import { UserLink } from '@/account/user-link';
import { type Body, call } from '@/api/client';
import type { Issue } from '@/api/generated/schema';
import { change, useApi, useList } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { CommentCard, Post } from '@/discussion/comment-card';
import { CommentForm } from '@/discussion/comment-form';
import { ItemTitle, SideSection } from '@/discussion/item-title';
import { SubscriptionSection } from '@/notifications/subscription';
import { useRoutePart } from '@/shell/use-route-part';
import { ActionButton } from '@/ui/action-button';
import { Avatar } from '@/ui/avatar';
import { Badge } from '@/ui/badge';
import { DialogButton } from '@/ui/dialog';
import { Choice, TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { MarkdownField } from '@/ui/markdown-field';
import { issueLooks, LabelChip } from './issue-looks';

export function NewIssuePage(): ReactNode {
  const { at, path } = useDatabase();
  const router = useRouter();
  async function open({ text }: FormValues): Promise<void> {
    const { data } = await call('createIssue', at, { title: text('title'), body: text('body') });
    router.push(path('issues', data.issue_number));
  }
  return (
    <div className="page narrow stack">
      <h1>New issue</h1>
      <SignedIn>
        <Form submit="Create issue" onSubmit={open}>
          <TextField label="Title" name="title" maxLength={255} required autoFocus />
          <MarkdownField label="Description" name="body" />
        </Form>
      </SignedIn>
    </div>
  );
}

export function IssuePage(): ReactNode {
  const issue = useApi('getIssue', { ...useDatabase().at, number: Number(useRoutePart('number')) });
  return (
    <div className="page stack">
      <Loaded resource={issue}>{({ data }) => <IssueView issue={data} />}</Loaded>
    </div>
  );
}

type Update = (changes: Body<'updateIssue'>) => Promise<unknown>;

function IssueView({ issue }: { readonly issue: Issue }): ReactNode {
  const { at, canWrite } = useDatabase();
  const here = { ...at, number: issue.issue_number };
  const comments = useList('listIssueComments', here, { whole: true });
  const editable = useSession().user?.username === issue.creator || canWrite;
  const update: Update = (changes) => change('updateIssue', here, changes);
  const open = issue.state === 'open';
  return (
    <>
      <div className="stack tight section-title">
        <ItemTitle
          title={issue.title}
          number={issue.issue_number}
          onRename={editable ? (title) => update({ title }) : undefined}
        />
        <div>
          <Badge solid {...issueLooks[issue.state]} />
        </div>
      </div>
      <div className="with-aside">
        <div className="stack">
          <Post
            noun="description"
            author={issue.creator}
            time={issue.created_at}
            body={issue.body}
            onEdit={editable ? (body) => update({ body }) : undefined}
          />
          <Loaded resource={comments}>
            {({ data }) => data.map((comment) => <CommentCard key={comment.comment_id} comment={comment} />)}
          </Loaded>
          <CommentForm
            onComment={(body) => change('createIssueComment', here, { body })}
            actions={
              editable && (
                <ActionButton action={() => update({ state: open ? 'closed' : 'open' })}>
                  {open ? 'Close issue' : 'Reopen issue'}
                </ActionButton>
              )
            }
          />
        </div>
        <Triage issue={issue} update={update} />
      </div>
    </>
  );
}

function Triage({
  issue: { assignees, labels },
  update,
}: {
  readonly issue: Issue;
  readonly update: Update;
}): ReactNode {
  const { at, canWrite } = useDatabase();
  const known = useApi('listLabels', at).answer?.data ?? [];
  return (
    <aside className="stack side-panel" aria-label="Triage">
      <SideSection
        title="Assignees"
        action={
          canWrite && (
            <DialogButton
              iconOnly
              icon={UserPlus}
              label="Assign someone"
              submit="Assign"
              onSubmit={({ text }) => update({ assignees: [...new Set([...assignees, text('username').trim()])] })}
            >
              <UserField />
            </DialogButton>
          )
        }
      >
        {assignees.length === 0 && <span className="muted">No one</span>}
        {assignees.map((name) => (
          <div key={name} className="row wrap">
            <Avatar name={name} />
            <span className="grow truncate">
              <UserLink name={name} />
            </span>
            {canWrite && (
              <ActionButton
                compact
                variant="quiet"
                className="square"
                icon={X}
                aria-label={`Unassign ${name}`}
                action={() => update({ assignees: assignees.filter((other) => other !== name) })}
              />
            )}
          </div>
        ))}
      </SideSection>
      <SideSection
        title="Labels"
        action={
          canWrite &&
          known.length > 0 && (
            <DialogButton
              iconOnly
              icon={Pencil}
              label="Choose labels"
              submit="Save"
              onSubmit={({ all }) => update({ labels: all('labels') })}
            >
              {known.map(({ name, description }) => (
                <Choice
                  key={name}
                  name="labels"
                  value={name}
                  label={name}
                  hint={description}
                  defaultChecked={labels.some((label) => label.name === name)}
                />
              ))}
            </DialogButton>
          )
        }
      >
        <div className="row wrap">
          {labels.length ? (
            labels.map((label) => <LabelChip key={label.name} label={label} />)
          ) : (
            <span className="muted">None</span>
          )}
        </div>
      </SideSection>
      <SubscriptionSection kind="Issue" />
    </aside>
  );
}
