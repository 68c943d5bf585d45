import type { Metadata } from 'next';

export { SecurityPage as default } from '@/identity/security-page';

export const metadata: Metadata = { title: 'Security' };
