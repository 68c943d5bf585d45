import { headers } from 'next/headers';
import { urlOf } from '@/api/client';

/**
 * Whether the database is missing or private to the visitor, so that its pages can answer with a true 404. This guards
 * nothing: pages hold no data, and if the API cannot be asked from here the browser finds out for itself.
 */
export async function isHidden({ owner, database }: { owner: string; database: string }): Promise<boolean> {
  const api = process.env.ROWHOUSE_API_URL;
  if (!api) return false;
  const cookie = (await headers()).get('cookie') ?? '';
  const url = new URL(urlOf('getDatabase', { owner, database }), api);
  const response = await fetch(url, { method: 'HEAD', headers: { cookie }, signal: AbortSignal.timeout(2000) }).catch(
    () => undefined,
  );
  return response?.status === 404;
}
