import type { Metadata } from 'next';

export { MirrorPage as default } from '@/mirrors/mirror-page';

export const metadata: Metadata = { title: 'Mirror' };
