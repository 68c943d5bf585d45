import type { Metadata } from 'next';

export { NewPullPage as default } from '@/pulls/new-pull-page';

export const metadata: Metadata = { title: 'New pull request' };
