import type { Metadata } from 'next';

export { InboxPage as default } from '@/notifications/inbox-page';

export const metadata: Metadata = { title: 'Notifications' };
