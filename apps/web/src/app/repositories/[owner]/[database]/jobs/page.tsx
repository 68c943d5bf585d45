import type { Metadata } from 'next';

export { JobsPage as default } from '@/history/jobs-pages';

export const metadata: Metadata = { title: 'Jobs' };
