import type { Metadata } from 'next';

export { EmailPage as default } from '@/identity/email-page';

export const metadata: Metadata = { title: 'Email' };
