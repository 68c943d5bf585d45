import type { Metadata } from 'next';

export { InvitationsPage as default } from '@/invitations/own-invitations';

export const metadata: Metadata = { title: 'Invitations' };
