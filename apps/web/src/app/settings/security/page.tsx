import type { Metadata } from 'next';

export { PasswordPage as default } from '@/settings/account-pages';

export const metadata: Metadata = { title: 'Password' };
