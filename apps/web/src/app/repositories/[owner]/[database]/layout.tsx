import type { Metadata } from 'next';
import { notFound } from 'next/navigation';
import type { ReactNode } from 'react';
import { DatabaseLayout } from '@/database/database-layout';
import { isHidden } from '@/database/is-hidden';

interface Props {
  readonly params: Promise<{ owner: string; database: string }>;
  readonly children: ReactNode;
}

export async function generateMetadata({ params }: Props): Promise<Metadata> {
  const { owner, database } = await params;
  return { title: { default: `${owner}/${database}`, template: `%s · ${owner}/${database}` } };
}

export default async function Layout({ params, children }: Props): Promise<ReactNode> {
  if (await isHidden(await params)) notFound();
  return <DatabaseLayout>{children}</DatabaseLayout>;
}
