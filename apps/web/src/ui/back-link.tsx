import { ArrowLeft } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from './link';

/** Above a page that no tab leads back from. */
export function BackLink({ href, children }: { readonly href: string; readonly children: ReactNode }): ReactNode {
  return (
    <div>
      <Link className="row small back-link" href={href}>
        <ArrowLeft />
        {children}
      </Link>
    </div>
  );
}
