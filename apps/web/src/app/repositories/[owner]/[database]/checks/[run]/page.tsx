import type { Metadata } from 'next';

export { CheckRunPage as default } from '@/checks/runs-pages';

export const metadata: Metadata = { title: 'Checks' };
