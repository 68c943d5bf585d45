import type { Metadata } from 'next';

export { AppsPage as default } from '@/apps/apps-page';

export const metadata: Metadata = { title: 'Apps' };
