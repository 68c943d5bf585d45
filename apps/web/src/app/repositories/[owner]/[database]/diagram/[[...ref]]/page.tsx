import type { Metadata } from 'next';

export { DiagramPage as default } from '@/data/diagram-page';

export const metadata: Metadata = { title: 'Diagram' };
