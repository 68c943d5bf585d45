import type { Metadata } from 'next';

export { TransformPage as default } from '@/imports/transform-page';

export const metadata: Metadata = { title: 'Upload transform' };
