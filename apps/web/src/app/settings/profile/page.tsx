import type { Metadata } from 'next';

export { ProfileSettingsPage as default } from '@/settings/account-pages';

export const metadata: Metadata = { title: 'Profile' };
