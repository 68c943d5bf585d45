import type { Metadata } from 'next';

export { NewDatabasePage as default } from '@/databases/new-database-page';

export const metadata: Metadata = { title: 'New database' };
