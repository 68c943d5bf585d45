import type { Metadata } from 'next';

export { SignInPage as default } from '@/account/entry-pages';

export const metadata: Metadata = { title: 'Sign in' };
