import type { Metadata } from 'next';
import type { ReactNode } from 'react';
import { BrowsePage } from '@/databases/browse-pages';

export const metadata: Metadata = { title: 'Databases' };

export default function Page(): ReactNode {
  return <BrowsePage shelf="all" />;
}
