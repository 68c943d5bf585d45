import type { Metadata } from 'next';

export { MailPage as default } from '@/notifications/mail-page';

export const metadata: Metadata = { title: 'Outgoing mail' };
