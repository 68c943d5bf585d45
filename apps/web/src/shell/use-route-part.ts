import { useParams } from 'next/navigation';

/** A dynamic part of the page's path, decoded. A catch-all part is joined again, since refs hold slashes. */
export function useRoutePart(name: string): string {
  const part = useParams()[name] ?? '';
  return [part].flat().map(decodeURIComponent).join('/');
}
