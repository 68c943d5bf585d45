import type { Metadata } from 'next';

export { SignUpRulesPage as default } from '@/identity/sign-up-rules-page';

export const metadata: Metadata = { title: 'Sign-up rules' };
