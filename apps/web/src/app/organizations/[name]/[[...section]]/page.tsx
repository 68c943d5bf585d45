import type { Metadata } from 'next';

export { OrganizationPage as default } from '@/people/organization-page';

export const metadata: Metadata = { title: 'Organization' };
