import type { Metadata } from 'next';

export { IssuePage as default } from '@/issues/issue-page';

export const metadata: Metadata = { title: 'Issue' };
