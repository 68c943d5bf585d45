import type { Metadata } from 'next';

export { JobPage as default } from '@/history/jobs-pages';

export const metadata: Metadata = { title: 'Job' };
