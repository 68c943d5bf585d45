import type { Metadata } from 'next';

export { ForksPage as default } from '@/database/forks-page';

export const metadata: Metadata = { title: 'Forks' };
