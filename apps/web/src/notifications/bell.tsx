import { Bell } from 'lucide-react';
import { usePathname } from 'next/navigation';
import { type ReactNode, useEffect } from 'react';
import { useApi } from '@/api/hooks';
import { LinkButton } from '@/ui/button';
import './notifications.css';

const INBOX_REFRESH_MS = 30_000;

export function NotificationBell(): ReactNode {
  const { answer, reload } = useApi('countNotifications', {}, { refreshInterval: INBOX_REFRESH_MS });
  const path = usePathname();
  useEffect(() => void (path === '/notifications' && reload()), [path, reload]);
  const count = answer ? answer.data.unread + answer.data.invitations + answer.data.access_requests : 0;
  return (
    <LinkButton
      className="square bell"
      href="/notifications"
      icon={Bell}
      aria-label={count ? `Notifications, ${count} new` : 'Notifications'}
      title="Notifications"
    >
      {count > 0 && <span className="counter">{Math.min(count, 99)}</span>}
    </LinkButton>
  );
}
