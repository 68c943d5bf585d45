import type { Metadata } from 'next';

export { IssuesPage as default } from '@/issues/issues-page';

export const metadata: Metadata = { title: 'Issues' };
