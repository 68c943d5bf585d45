import { usePathname } from 'next/navigation';
import { Fragment, type ReactNode } from 'react';
import { type Destination, NavItem } from './navigation';

interface SideLayoutProps {
  readonly title: string;
  /** One with a `heading` starts a new part of the menu. */
  readonly pages: readonly (Destination & { readonly heading?: string })[];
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
            <Fragment key={page.href}>
              {page.heading && <span className="eyebrow side-heading">{page.heading}</span>}
              <NavItem {...page} current={page === current} />
            </Fragment>
          ))}
        </nav>
        <div className="stack loose">{children}</div>
      </div>
    </div>
  );
}
