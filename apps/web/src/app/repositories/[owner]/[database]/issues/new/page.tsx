import type { Metadata } from 'next';

export { NewIssuePage as default } from '@/issues/issue-page';

export const metadata: Metadata = { title: 'New issue' };
