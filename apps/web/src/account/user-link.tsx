import type { ReactNode } from 'react';
import { userPath } from '@/shell/paths';
import { Link } from '@/ui/link';

export function UserLink({ name }: { readonly name: string }): ReactNode {
  return (
    <Link className="plain" href={userPath(name)}>
      <strong>{name}</strong>
    </Link>
  );
}
