import type { Metadata } from 'next';

export { SignUpPage as default } from '@/account/entry-pages';

export const metadata: Metadata = { title: 'Create an account' };
