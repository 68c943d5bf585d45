import type { Metadata } from 'next';

export { AuditLogPage as default } from '@/settings/admin-pages';

export const metadata: Metadata = { title: 'Audit log' };
