import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatShortCount } from '@/text/format';
import { Link } from './link';

export interface Destination {
  readonly label: string;
  readonly href: string;
  readonly icon: LucideIcon;
  readonly current?: boolean;
  readonly count?: number;
}

/** On a narrow screen a row of links scrolls sideways, and the current one should not be out of sight. */
export function centre(item: HTMLElement | null): void {
  const row = item?.parentElement;
  if (!item || !row) return;
  row.scrollLeft +=
    item.getBoundingClientRect().left - row.getBoundingClientRect().left - (row.clientWidth - item.offsetWidth) / 2;
}

export function Tabs({ label, tabs }: { readonly label: string; readonly tabs: readonly Destination[] }): ReactNode {
  return (
    <nav className="tabs" aria-label={label}>
      {tabs.map(({ icon: Icon, ...tab }) => (
        <Link
          key={tab.label}
          className="tab"
          ref={tab.current ? centre : undefined}
          href={tab.href}
          aria-current={tab.current ? 'page' : undefined}
        >
          <Icon />
          {tab.label}
          {!!tab.count && <span className="counter">{formatShortCount(tab.count)}</span>}
        </Link>
      ))}
    </nav>
  );
}

export function NavItem({ label, href, icon: Icon, current, count }: Destination): ReactNode {
  return (
    <Link
      className="nav-item"
      ref={current ? centre : undefined}
      href={href}
      aria-current={current ? 'page' : undefined}
    >
      <Icon />
      <span className="grow truncate">{label}</span>
      {count !== undefined && <span className="muted small">{formatShortCount(count)}</span>}
    </Link>
  );
}
