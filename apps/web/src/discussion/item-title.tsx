import { Pencil } from 'lucide-react';
import type { ReactNode } from 'react';
import { DialogButton } from '@/ui/dialog';
import { TextField } from '@/ui/fields';
import './discussion.css';

interface ItemTitleProps {
  readonly title: string;
  readonly number: number;
  readonly onRename?: (title: string) => unknown;
}

export function ItemTitle({ title, number, onRename }: ItemTitleProps): ReactNode {
  return (
    <div className="row top">
      <h1>
        {title} <span className="muted">#{number}</span>
      </h1>
      {onRename && (
        <DialogButton
          iconOnly
          icon={Pencil}
          label="Edit title"
          submit="Save"
          onSubmit={({ text }) => onRename(text('title'))}
        >
          <TextField label="Title" name="title" defaultValue={title} maxLength={255} required />
        </DialogButton>
      )}
    </div>
  );
}

/** One subject in the panel beside a conversation. */
export function SideSection({
  title,
  action,
  children,
}: {
  readonly title: string;
  readonly action?: ReactNode;
  readonly children: ReactNode;
}): ReactNode {
  return (
    <section className="stack tight">
      <div className="row">
        <h2 className="eyebrow grow">{title}</h2>
        {action}
      </div>
      {children}
    </section>
  );
}
