import type { Metadata } from 'next';

export { DataPage as default } from '@/data/data-page';

export const metadata: Metadata = { title: 'Data' };
