import { Check, MessageSquare } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useSession } from '@/account/session';
import type { Thread } from '@/api/generated/schema';
import { change } from '@/api/hooks';
import { CommentCard } from '@/discussion/comment-card';
import { CommentForm } from '@/discussion/comment-form';
import { usePull } from '@/pulls/pull-context';
import { withQuery } from '@/shell/paths';
import { ActionButton } from '@/ui/action-button';
import { Badge } from '@/ui/badge';
import { Button, LinkButton } from '@/ui/button';

/** A conversation about a table, a row or a cell. With `linked`, it offers the way to its place in the diff. */
export function ThreadCard({ thread, linked }: { readonly thread: Thread; readonly linked?: boolean }): ReactNode {
  const { at, path, pull } = usePull();
  const { user } = useSession();
  const [replying, setReplying] = useState(false);
  const here = { ...at, id: thread.id };
  const resolved = thread.resolved_by !== null;
  const mayResolve = user && (pull.can_edit || thread.comments[0]?.author === user.username);
  return (
    <details className="card thread" open={!resolved}>
      <summary className="card-header">
        <MessageSquare className="muted" />
        <span className="mono grow prose">
          {[thread.table, thread.row_label, thread.column].filter(Boolean).join(' › ')}
        </span>
        {thread.outdated && <Badge tone="warning" label="Outdated" />}
        {resolved && <Badge icon={Check} label={`Resolved by ${thread.resolved_by}`} />}
      </summary>
      {thread.comments.map((comment) => (
        <CommentCard key={comment.comment_id} comment={comment} />
      ))}
      <div className="thread-foot">
        {replying ? (
          <CommentForm
            autoFocus
            label="Your reply"
            submit="Reply"
            onComment={(body) => change('replyToThread', here, { body }).then(() => setReplying(false))}
            actions={<Button onClick={() => setReplying(false)}>Cancel</Button>}
          />
        ) : (
          <div className="row wrap">
            <Button compact onClick={() => setReplying(true)}>
              Reply
            </Button>
            {mayResolve && (
              <ActionButton compact action={() => change('resolveThread', here, { resolved: !resolved })}>
                {resolved ? 'Unresolve' : 'Resolve'}
              </ActionButton>
            )}
            {linked && (
              <LinkButton
                compact
                variant="quiet"
                className="push"
                href={withQuery(path('compare'), { tableName: thread.table, row: thread.row_key ?? undefined })}
              >
                View in the diff
              </LinkButton>
            )}
          </div>
        )}
      </div>
    </details>
  );
}
