import type { Metadata } from 'next';

export { CheckRunsPage as default } from '@/checks/runs-pages';

export const metadata: Metadata = { title: 'Checks' };
