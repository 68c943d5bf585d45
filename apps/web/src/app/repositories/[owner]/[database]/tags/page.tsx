import type { Metadata } from 'next';

export { TagsPage as default } from '@/history/refs-pages';

export const metadata: Metadata = { title: 'Tags' };
