import type { Metadata } from 'next';

export { CollaboratorsPage as default } from '@/database-settings/collaborators-page';

export const metadata: Metadata = { title: 'Collaborators' };
