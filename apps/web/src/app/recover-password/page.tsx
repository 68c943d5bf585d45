import type { Metadata } from 'next';

export { RecoverPage as default } from '@/identity/recover-page';

export const metadata: Metadata = { title: 'Reset your password' };
