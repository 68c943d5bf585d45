import type { Metadata } from 'next';

export { VerifyPage as default } from '@/identity/verify-page';

export const metadata: Metadata = { title: 'Verify your address' };
