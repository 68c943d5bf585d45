import { Bell, BellOff } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { useSession } from '@/account/session';
import { change, useApi } from '@/api/hooks';
import { useDatabase } from '@/database/database-context';
import { SideSection } from '@/discussion/item-title';
import { useRoutePart } from '@/shell/use-route-part';
import { ActionButton } from '@/ui/action-button';

/** For the side of a pull request or an issue. Opening the conversation also counts as reading its notification. */
export function SubscriptionSection({ kind }: { readonly kind: 'Pull' | 'Issue' }): ReactNode {
  const at = { ...useDatabase().at, number: Number(useRoutePart('number')) };
  const subscription = useApi(`get${kind}Subscription`, useSession().user ? at : null);
  const state = subscription.answer?.data;
  const unread = subscription.checking ? null : state?.unread_notification;
  const marked = useRef<number>(undefined);
  useEffect(() => {
    if (!unread || marked.current === unread) return;
    marked.current = unread;
    // If this fails, the notification merely stays in the inbox.
    change('markNotifications', {}, { unread: false, ids: [unread] }).catch(() => undefined);
  }, [unread]);
  if (!state) return null;
  const { subscribed, watch_level } = state;
  return (
    <SideSection title="Notifications">
      {watch_level === 'ignore' ? (
        <span className="muted">You are ignoring this database.</span>
      ) : (
        <div className="stack tight">
          <span className="muted">
            {subscribed ? 'You hear of all that happens here.' : 'You hear only if you are called on.'}
          </span>
          <div>
            <ActionButton
              compact
              icon={subscribed ? BellOff : Bell}
              action={() => change(`set${kind}Subscription`, at, { subscribed: !subscribed })}
            >
              {subscribed ? 'Unsubscribe' : 'Subscribe'}
            </ActionButton>
          </div>
        </div>
      )}
    </SideSection>
  );
}
