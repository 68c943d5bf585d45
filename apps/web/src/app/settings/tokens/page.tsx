import type { Metadata } from 'next';

export { TokensPage as default } from '@/settings/secret-pages';

export const metadata: Metadata = { title: 'Tokens' };
