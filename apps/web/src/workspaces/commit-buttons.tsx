import { type ReactNode, useState } from 'react';
import { useSession } from '@/account/session';
import type { Body } from '@/api/client';
import { DialogButton } from '@/ui/dialog';
import { TextField } from '@/ui/fields';
import type { FormValues } from '@/ui/form';

export type Ending = NonNullable<Body<'commitWorkspace'>>;

interface CommitButtonsProps {
  readonly branch: string;
  readonly compact?: boolean;
  /** The message to start from. */
  readonly message?: string;
  readonly onCommit: (ending: Ending) => unknown;
}

/** The two ways in which changes made in the browser end: on their branch, or in a pull request. */
export function CommitButtons({ branch, compact, message, onCommit }: CommitButtonsProps): ReactNode {
  const [suffix] = useState(() => Math.random().toString(36).slice(2, 8));
  const proposal = `${useSession().user?.username}/edit-${suffix}`;
  const commit = ({ text }: FormValues): unknown =>
    onCommit({ message: text('message'), pull_request_branch_name: text('branch') || undefined });
  const field = <TextField label="Commit message" name="message" defaultValue={message} required />;
  return (
    <>
      <DialogButton compact={compact} label={`Commit to ${branch}`} submit="Commit" onSubmit={commit}>
        {field}
      </DialogButton>
      <DialogButton
        compact={compact}
        variant="primary"
        label="Propose changes"
        submit="Create pull request"
        onSubmit={commit}
      >
        {field}
        <TextField label="New branch" name="branch" defaultValue={proposal} required />
      </DialogButton>
    </>
  );
}
