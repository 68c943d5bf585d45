import type { Metadata } from 'next';

export { ConsolePage as default } from '@/console/console-page';

export const metadata: Metadata = { title: 'SQL' };
