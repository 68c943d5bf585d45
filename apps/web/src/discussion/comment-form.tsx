import type { ReactNode } from 'react';
import { useSession, useSignInPath } from '@/account/session';
import { Form } from '@/ui/form';
import { Link } from '@/ui/link';
import { MarkdownField } from '@/ui/markdown-field';
import { Notice } from '@/ui/states';

interface CommentFormProps {
  readonly label?: string;
  readonly submit?: string;
  readonly autoFocus?: boolean;
  readonly onComment: (body: string) => unknown;
  readonly actions?: ReactNode;
}

export function CommentForm({
  label = 'Add a comment',
  submit = 'Comment',
  autoFocus,
  onComment,
  actions,
}: CommentFormProps): ReactNode {
  const signInPath = useSignInPath();
  if (!useSession().user)
    return (
      <Notice tone="info">
        <p>
          <Link href={signInPath}>Sign in</Link> to comment.
        </p>
      </Notice>
    );
  return (
    <Form submit={submit} clearOnSuccess actions={actions} onSubmit={({ text }) => onComment(text('body'))}>
      <MarkdownField label={label} name="body" required autoFocus={autoFocus} />
    </Form>
  );
}
