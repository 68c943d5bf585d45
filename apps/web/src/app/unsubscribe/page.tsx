import type { Metadata } from 'next';

export { UnsubscribePage as default } from '@/notifications/unsubscribe-page';

export const metadata: Metadata = { title: 'Unsubscribe' };
