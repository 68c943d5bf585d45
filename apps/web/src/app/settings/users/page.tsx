import type { Metadata } from 'next';

export { UsersPage as default } from '@/settings/admin-pages';

export const metadata: Metadata = { title: 'All users' };
