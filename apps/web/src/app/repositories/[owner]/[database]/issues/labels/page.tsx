import type { Metadata } from 'next';

export { LabelsPage as default } from '@/issues/labels-page';

export const metadata: Metadata = { title: 'Labels' };
