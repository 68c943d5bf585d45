import {
  Check,
  FileDiff,
  GitMerge,
  GitPullRequest,
  GitPullRequestClosed,
  GitPullRequestDraft,
  MessageSquare,
} from 'lucide-react';
import type { DatabaseName, PullBranch, PullState, PullSummary, ReviewState } from '@/api/generated/schema';
import type { StateLook } from '@/ui/badge';

export const pullLooks: Readonly<Record<PullState | 'draft', StateLook>> = {
  open: { label: 'Open', tone: 'good', icon: GitPullRequest },
  draft: { label: 'Draft', tone: 'neutral', icon: GitPullRequestDraft },
  merged: { label: 'Merged', tone: 'merged', icon: GitMerge },
  closed: { label: 'Closed', tone: 'bad', icon: GitPullRequestClosed },
};

export const lookOfPull = ({ state, draft }: PullSummary): StateLook =>
  pullLooks[state === 'open' && draft ? 'draft' : state];

export const reviewLooks: Readonly<Record<ReviewState, StateLook>> = {
  approved: { label: 'Approved', tone: 'good', icon: Check },
  changes_requested: { label: 'Changes requested', tone: 'bad', icon: FileDiff },
  commented: { label: 'Commented', tone: 'neutral', icon: MessageSquare },
};

export const isElsewhere = ({ database }: PullBranch, here: DatabaseName): boolean =>
  database?.owner !== here.owner || database.name !== here.name;

export function branchLabel(branch: PullBranch, here: DatabaseName): string {
  return isElsewhere(branch, here) ? `${branch.database?.owner ?? 'a fork'}:${branch.branch_name}` : branch.branch_name;
}
