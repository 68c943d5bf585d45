import type { Event, ReviewState } from '../generated/client.ts';
import type { TemplateName } from '../mail/templates.ts';
import type { Queries } from '../store/prisma.ts';
import { type Topic, topicOf } from './topic.ts';

/** An event as people are told of it. */
export interface Activity {
  readonly topic: Topic;
  readonly template: Extract<TemplateName, `${Topic['kind']}${string}`>;
  /** What follows the actor's name, such as `merged this`. */
  readonly action: string;
  /** What the actor wrote. Its mentions count. */
  readonly body?: string;
  /** With this, only the user named is told. */
  readonly addressed?: { readonly name: string; readonly reason: 'review_requested' | 'assigned' };
}

interface Details {
  readonly comment: number;
  readonly review: number;
  readonly issue: number;
  readonly user: string;
  readonly name: string;
}

const STATE_CHANGES: Readonly<Record<string, string>> = {
  opened: 'opened this',
  closed: 'closed this',
  reopened: 'reopened this',
  merged: 'merged this',
  ready: 'marked this as ready for review',
};

const VERDICTS: Readonly<Record<ReviewState, string>> = {
  approved: 'approved this',
  changes_requested: 'requested changes',
  commented: 'reviewed this',
};

async function ofComment(prisma: Queries, id: number): Promise<Activity[]> {
  const comment = await prisma.comment.findUnique({
    where: { id },
    include: { pull: true, issue: true, thread: true },
  });
  if (!comment) return [];
  const { pull, issue, thread, body } = comment;
  const action = thread ? 'commented on the diff' : 'commented';
  if (pull) return [{ topic: topicOf('pull', pull), template: 'pullComment', action, body }];
  return issue ? [{ topic: topicOf('issue', issue), template: 'issueComment', action, body }] : [];
}

async function ofPull(prisma: Queries, id: number, verb: string, details: Details): Promise<Activity[]> {
  const pull = await prisma.pull.findUnique({ where: { id } });
  if (!pull) return [];
  const topic = topicOf('pull', pull);
  if (verb === 'review_requested') {
    const addressed = { name: details.user, reason: verb } as const;
    return [{ topic, template: 'pullReview', action: 'asked for your review', addressed }];
  }
  if (verb === 'reviewed') {
    const review = await prisma.review.findUnique({ where: { id: details.review } });
    return review ? [{ topic, template: 'pullReview', action: VERDICTS[review.state], body: review.body }] : [];
  }
  const action = STATE_CHANGES[verb];
  return action ? [{ topic, template: 'pullState', action, body: verb === 'opened' ? pull.description : '' }] : [];
}

async function ofIssue(prisma: Queries, databaseId: number, verb: string, details: Details): Promise<Activity[]> {
  const action = verb === 'assigned' ? 'assigned this to you' : STATE_CHANGES[verb];
  const issue = action && (await prisma.issue.findFirst({ where: { databaseId, number: details.issue } }));
  if (!issue) return [];
  const addressed = verb === 'assigned' ? ({ name: details.user, reason: verb } as const) : undefined;
  const body = verb === 'opened' ? issue.body : '';
  return [{ topic: topicOf('issue', issue), template: 'issueState', action, body, addressed }];
}

/** The branch may be in a private fork, so nothing of it is told but that it moved. */
async function ofPush(prisma: Queries, event: Event, verb: string, fromBranch: string): Promise<Activity[]> {
  if (verb !== 'updated' && verb !== 'rewritten') return [];
  const pulls = await prisma.pull.findMany({
    where: { fromDatabaseId: event.databaseId, fromBranch, state: 'open', createdAt: { lt: event.createdAt } },
  });
  const action = verb === 'updated' ? 'pushed new commits' : 'force-pushed its branch';
  return pulls.map((pull) => ({ topic: topicOf('pull', pull), template: 'pullCommits', action }));
}

/** None for most kinds of event, or if its subject has been deleted since. One push may move several pull requests. */
export async function activitiesOf(prisma: Queries, event: Event): Promise<Activity[]> {
  if (event.databaseId === null) return [];
  const [subject, verb] = event.kind.split('.');
  const details: Details = JSON.parse(event.details);
  if (verb === 'commented') return ofComment(prisma, details.comment);
  if (subject === 'pull' && event.pullId !== null) return ofPull(prisma, event.pullId, verb, details);
  if (subject === 'issue') return ofIssue(prisma, event.databaseId, verb, details);
  return subject === 'branch' ? ofPush(prisma, event, verb, details.name) : [];
}
