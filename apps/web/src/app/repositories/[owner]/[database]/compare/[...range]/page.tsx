import type { Metadata } from 'next';

export { ComparePage as default } from '@/history/compare-page';

export const metadata: Metadata = { title: 'Changes' };
