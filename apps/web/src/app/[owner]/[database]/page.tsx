import { redirect } from 'next/navigation';
import { databasePath } from '@/shell/paths';

/** A remote's URL, opened in a browser, leads to the database's page. */
export default async function Page({
  params,
}: {
  params: Promise<{ owner: string; database: string }>;
}): Promise<never> {
  const { owner, database } = await params;
  redirect(databasePath({ owner, name: database }));
}
