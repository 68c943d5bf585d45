import { CircleAlert, CircleCheck, Info, type LucideIcon, SearchX, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';

const noticeIcons = { info: Info, good: CircleCheck, warning: TriangleAlert, bad: CircleAlert };

export function Notice({
  tone,
  children,
}: {
  readonly tone: keyof typeof noticeIcons;
  readonly children: ReactNode;
}): ReactNode {
  const Icon = noticeIcons[tone];
  return (
    <div className="notice" data-tone={tone} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon />
      <div className="grow">{children}</div>
    </div>
  );
}

export function ErrorNotice({ error }: { readonly error: Error | undefined }): ReactNode {
  return (
    error && (
      <Notice tone="bad">
        <span className="prose">{error.message}</span>
      </Notice>
    )
  );
}

interface EmptyProps {
  readonly icon: LucideIcon;
  readonly title: string;
  readonly action?: ReactNode;
  readonly children?: ReactNode;
}

export function Empty({ icon: Icon, title, action, children }: EmptyProps): ReactNode {
  return (
    <div className="empty">
      <Icon />
      <h2>{title}</h2>
      {children && <p>{children}</p>}
      {action}
    </div>
  );
}

export function NotFound(props: Pick<EmptyProps, 'action' | 'children'>): ReactNode {
  return <Empty icon={SearchX} title="Not found" {...props} />;
}

export function Loading(): ReactNode {
  return (
    <div className="skeleton" role="status" aria-busy aria-label="Loading">
      <span />
      <span />
      <span />
    </div>
  );
}
