import type { Metadata } from 'next';

export { OrganizationsPage as default } from '@/settings/account-pages';

export const metadata: Metadata = { title: 'Organizations' };
