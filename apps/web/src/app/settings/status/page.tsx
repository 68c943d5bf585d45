import type { Metadata } from 'next';

export { StatusPage as default } from '@/status/status-page';

export const metadata: Metadata = { title: 'Status' };
