import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { useSession } from '@/account/session';
import type { ReviewState } from '@/api/generated/schema';
import { change } from '@/api/hooks';
import { usePull } from '@/pulls/pull-context';
import { DialogButton } from '@/ui/dialog';
import { Choice } from '@/ui/fields';
import type { FormValues } from '@/ui/form';
import { MarkdownField } from '@/ui/markdown-field';

export function ReviewButton(): ReactNode {
  const { pull, at, path, shownHead } = usePull();
  const { user } = useSession();
  const router = useRouter();
  if (!user || pull.state !== 'open') return null;
  const own = user.username === pull.creator;
  async function submit({ text }: FormValues): Promise<void> {
    await change('createReview', at, {
      state: text('state') as ReviewState,
      body: text('body'),
      commit_sha: shownHead,
    });
    router.push(path());
  }
  return (
    <DialogButton compact variant="primary" label="Review changes" submit="Submit review" onSubmit={submit}>
      <MarkdownField label="Summary" name="body" />
      <fieldset className="stack tight" aria-label="Verdict">
        <Choice
          type="radio"
          name="state"
          value="commented"
          defaultChecked
          label="Comment"
          hint="Give feedback without a verdict."
        />
        <Choice
          type="radio"
          name="state"
          value="approved"
          disabled={own}
          label="Approve"
          hint={own ? 'You cannot approve your own pull request.' : 'These changes can be merged.'}
        />
        <Choice
          type="radio"
          name="state"
          value="changes_requested"
          disabled={own}
          label="Request changes"
          hint="Something must be put right before merging."
        />
      </fieldset>
    </DialogButton>
  );
}
