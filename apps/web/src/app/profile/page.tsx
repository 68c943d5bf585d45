import type { Metadata } from 'next';
import type { ReactNode } from 'react';
import { BrowsePage } from '@/databases/browse-pages';

export const metadata: Metadata = { title: 'Your databases' };

export default function Page(): ReactNode {
  return <BrowsePage shelf="mine" />;
}
