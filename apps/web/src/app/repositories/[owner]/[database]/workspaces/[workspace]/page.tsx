import type { Metadata } from 'next';

export { WorkspacePage as default } from '@/workspaces/workspace-page';

export const metadata: Metadata = { title: 'Workspace' };
