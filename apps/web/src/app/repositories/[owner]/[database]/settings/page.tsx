import type { Metadata } from 'next';

export { GeneralPage as default } from '@/database-settings/general-page';

export const metadata: Metadata = { title: 'Settings' };
