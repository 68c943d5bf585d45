import type { Metadata } from 'next';

export { CommitsPage as default } from '@/history/commits-page';

export const metadata: Metadata = { title: 'Commits' };
