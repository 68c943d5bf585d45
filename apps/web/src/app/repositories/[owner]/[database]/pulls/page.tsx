import type { Metadata } from 'next';

export { PullsPage as default } from '@/pulls/pulls-page';

export const metadata: Metadata = { title: 'Pull requests' };
