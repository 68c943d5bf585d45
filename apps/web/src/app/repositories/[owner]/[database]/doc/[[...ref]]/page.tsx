import type { Metadata } from 'next';

export { DocPage as default } from '@/data/doc-page';

export const metadata: Metadata = { title: 'Docs' };
