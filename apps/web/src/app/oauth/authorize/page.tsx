import type { Metadata } from 'next';

export { AuthorizePage as default } from '@/apps/authorize-page';

export const metadata: Metadata = { title: 'Authorize an app' };
