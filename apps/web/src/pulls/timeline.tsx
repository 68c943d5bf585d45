import { Eye, GitCommitHorizontal } from 'lucide-react';
import { Fragment, type ReactNode } from 'react';
import { UserLink } from '@/account/user-link';
import type { Commit, Event, Review } from '@/api/generated/schema';
import { useList } from '@/api/hooks';
import { CommentCard } from '@/discussion/comment-card';
import { CommitLink } from '@/history/commit-item';
import { ThreadCard } from '@/review/thread-card';
import { splitMessage } from '@/text/format';
import { Badge, type StateLook } from '@/ui/badge';
import { Link } from '@/ui/link';
import { Markdown } from '@/ui/markdown';
import { ErrorNotice } from '@/ui/states';
import { Time } from '@/ui/time';
import { commitRange, usePull } from './pull-context';
import { pullLooks, reviewLooks } from './pull-looks';

/** Earlier commits are left to their own tab. */
const LISTED_COMMITS = 20;

/** Events that nothing else on the page tells of. The label completes "So-and-so …". */
const eventLooks: Readonly<Record<string, StateLook | undefined>> = {
  'pull.merged': { ...pullLooks.merged, label: 'merged this' },
  'pull.closed': { ...pullLooks.closed, label: 'closed this' },
  'pull.reopened': { ...pullLooks.open, label: 'reopened this' },
  'pull.ready': { icon: Eye, tone: 'neutral', label: 'marked this as ready for review' },
  'pull.drafted': { ...pullLooks.draft, label: 'made this a draft' },
};

const reviewVerbs = {
  approved: 'approved these changes',
  changes_requested: 'asked for changes',
  commented: 'reviewed this',
};

/** Commits, comments, reviews, conversations and changes of state, in the order they happened. */
export function Timeline(): ReactNode {
  const { at } = usePull();
  const commits = useList('listPullCommits', at);
  const comments = useList('listPullComments', at, { whole: true });
  const reviews = useList('listReviews', at, { whole: true });
  const threads = useList('listThreads', at, { whole: true });
  const events = useList('listPullEvents', at, { whole: true });
  const entries = [
    ...(commits.answer?.data ?? [])
      .slice(0, LISTED_COMMITS)
      .reverse()
      .map((commit) => ({ key: commit.sha, time: commit.date, node: <CommitEvent commit={commit} /> })),
    ...(comments.answer?.data ?? []).map((comment) => ({
      key: `comment ${comment.comment_id}`,
      time: comment.created_at,
      node: <CommentCard comment={comment} />,
    })),
    ...(reviews.answer?.data ?? []).map((review) => ({
      key: `review ${review.id}`,
      time: review.created_at,
      node: <ReviewEvent review={review} />,
    })),
    ...(threads.answer?.data ?? []).map((thread) => ({
      key: `thread ${thread.id}`,
      time: thread.created_at,
      node: <ThreadCard thread={thread} linked />,
    })),
    ...(events.answer?.data ?? []).map((event) => ({
      key: `event ${event.id}`,
      time: event.created_at,
      node: <StateEvent event={event} />,
    })),
  ].sort((left, right) => Date.parse(left.time) - Date.parse(right.time));
  return (
    <>
      {entries.map(({ key, node }) => (
        <Fragment key={key}>{node}</Fragment>
      ))}
      <ErrorNotice error={[commits, comments, reviews, threads, events].find(({ error }) => error)?.error} />
    </>
  );
}

function Happening({
  look: { icon: Icon, tone },
  children,
}: {
  readonly look: Omit<StateLook, 'label'>;
  readonly children: ReactNode;
}): ReactNode {
  return (
    <div className="timeline-event" data-tone={tone}>
      <Icon />
      <div className="grow">{children}</div>
    </div>
  );
}

function CommitEvent({ commit }: { readonly commit: Commit }): ReactNode {
  const href = usePull().path('compare', commitRange(commit));
  return (
    <Happening look={{ icon: GitCommitHorizontal, tone: 'neutral' }}>
      <div className="row">
        <Link className="plain truncate grow" href={href}>
          {splitMessage(commit.message).subject || 'No message'}
        </Link>
        <CommitLink sha={commit.sha} href={href} />
      </div>
    </Happening>
  );
}

function ReviewEvent({ review }: { readonly review: Review }): ReactNode {
  return (
    <Happening look={reviewLooks[review.state]}>
      <UserLink name={review.author} /> {reviewVerbs[review.state]} <Time value={review.created_at} />{' '}
      {review.stale && <Badge label="Before later commits" />}
      {review.body && (
        <div className="card card-body">
          <Markdown text={review.body} />
        </div>
      )}
    </Happening>
  );
}

function StateEvent({ event }: { readonly event: Event }): ReactNode {
  const look = eventLooks[event.kind];
  return (
    look && (
      <Happening look={look}>
        {event.actor ? <UserLink name={event.actor} /> : 'Someone'} {look.label} <Time value={event.created_at} />
      </Happening>
    )
  );
}
