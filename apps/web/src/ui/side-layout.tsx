import { usePathname } from 'next/navigation';
import type { ReactNode } from 'react';
import { type Destination, NavItem } from './navigation';

interface SideLayoutProps {
  readonly title: string;
  readonly pages: readonly Destination[];
  readonly children: ReactNode;
}

/** A group of settings pages, with a menu at the side. */
export function SideLayout({ title, pages, children }: SideLayoutProps): ReactNode {
  const path = usePathname().toLowerCase();
  const current = pages.findLast(({ href }) => path.startsWith(href.toLowerCase()));
  return (
    <div className="page medium stack">
      <h1>{title}</h1>
      <div className="with-sidebar">
        <nav className="side-nav" aria-label={title}>
          {pages.map((page) => (
            <NavItem key={page.href} {...page} current={page === current} />
          ))}
        </nav>
        <div className="stack loose">{children}</div>
      </div>
    </div>
  );
}
