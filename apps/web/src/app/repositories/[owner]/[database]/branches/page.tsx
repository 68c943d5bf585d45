import type { Metadata } from 'next';

export { BranchesPage as default } from '@/history/refs-pages';

export const metadata: Metadata = { title: 'Branches' };
