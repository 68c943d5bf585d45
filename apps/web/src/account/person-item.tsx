import type { ReactNode } from 'react';
import { Avatar } from '@/ui/avatar';
import { UserLink } from './user-link';

/** A user or an organization in a list, followed by `children` as its controls. */
export function PersonItem({
  name,
  about,
  children,
}: {
  readonly name: string;
  readonly about: string;
  readonly children?: ReactNode;
}): ReactNode {
  return (
    <li>
      <Avatar name={name} size="medium" />
      <div className="grow">
        <div className="truncate">
          <UserLink name={name} />
        </div>
        <div className="muted small truncate">{about}</div>
      </div>
      {children}
    </li>
  );
}
