import type { Metadata } from 'next';

export { UserPage as default } from '@/people/user-page';

export const metadata: Metadata = { title: 'Profile' };
