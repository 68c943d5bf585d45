import type { Metadata } from 'next';

export { ProtectionsPage as default } from '@/database-settings/protections-page';

export const metadata: Metadata = { title: 'Branch protection' };
