import { Pencil } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useSession } from '@/account/session';
import { UserLink } from '@/account/user-link';
import type { Comment } from '@/api/generated/schema';
import { change } from '@/api/hooks';
import { useDatabase } from '@/database/database-context';
import { Avatar } from '@/ui/avatar';
import { Button, IconButton } from '@/ui/button';
import { Form } from '@/ui/form';
import { Markdown } from '@/ui/markdown';
import { MarkdownField } from '@/ui/markdown-field';
import { RemoveButton } from '@/ui/remove-button';
import { Time } from '@/ui/time';
import './discussion.css';

interface PostProps {
  readonly noun: 'comment' | 'description';
  readonly author: string;
  readonly time: string;
  readonly body: string;
  readonly edited?: boolean;
  readonly onEdit?: (body: string) => Promise<unknown>;
  readonly onDelete?: () => unknown;
}

/** Something that a person wrote, which they can edit in place. */
export function Post({ noun, author, time, body, edited, onEdit, onDelete }: PostProps): ReactNode {
  const [editing, setEditing] = useState(false);
  const stop = (): void => setEditing(false);
  return (
    <article className="card comment">
      <div className="card-header">
        <Avatar name={author} />
        <span className="grow muted">
          <UserLink name={author} /> {noun === 'comment' ? 'commented' : 'opened this'} <Time value={time} />
          {edited && ' · edited'}
        </span>
        {onEdit && <IconButton label={`Edit ${noun}`} icon={Pencil} onClick={() => setEditing(true)} />}
        {onDelete && (
          <RemoveButton label={`Delete ${noun}`} onRemove={onDelete}>
            It cannot be brought back.
          </RemoveButton>
        )}
      </div>
      <div className="card-body">
        {editing && onEdit ? (
          <Form
            submit="Save"
            actions={<Button onClick={stop}>Cancel</Button>}
            onSubmit={({ text }) => onEdit(text('body')).then(stop)}
          >
            <MarkdownField label={`Your ${noun}`} name="body" defaultValue={body} autoFocus />
          </Form>
        ) : body ? (
          <Markdown text={body} />
        ) : (
          <p className="muted">No description.</p>
        )}
      </div>
    </article>
  );
}

export function CommentCard({ comment }: { readonly comment: Comment }): ReactNode {
  const { at, role } = useDatabase();
  const mine = useSession().user?.username === comment.author;
  const here = { ...at, id: Number(comment.comment_id) };
  return (
    <Post
      noun="comment"
      author={comment.author}
      time={comment.created_at}
      body={comment.body}
      edited={Date.parse(comment.updated_at) - Date.parse(comment.created_at) > 1000}
      onEdit={mine ? (body) => change('updateComment', here, { body }) : undefined}
      onDelete={mine || role === 'admin' ? () => change('deleteComment', here) : undefined}
    />
  );
}
