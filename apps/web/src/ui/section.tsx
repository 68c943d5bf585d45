import type { ReactNode } from 'react';

interface SectionProps {
  readonly title: string;
  readonly about?: ReactNode;
  readonly action?: ReactNode;
  readonly children: ReactNode;
}

export function Section({ title, about, action, children }: SectionProps): ReactNode {
  return (
    <section className="stack">
      <div className="row bottom section-title">
        <h2 className="grow">{title}</h2>
        {action}
      </div>
      {about && <p className="muted">{about}</p>}
      {children}
    </section>
  );
}
