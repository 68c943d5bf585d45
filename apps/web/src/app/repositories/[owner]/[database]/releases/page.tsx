import type { Metadata } from 'next';

export { ReleasesPage as default } from '@/history/releases-page';

export const metadata: Metadata = { title: 'Releases' };
