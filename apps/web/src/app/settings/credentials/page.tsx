import type { Metadata } from 'next';

export { CredentialsPage as default } from '@/settings/secret-pages';

export const metadata: Metadata = { title: 'Credentials' };
