import { useSearchParams } from 'next/navigation';

type Changes = Readonly<Record<string, string | null>>;

/** The address's query, for state that a shared link or Back should restore. Changing it asks nothing of the server. */
export function useAddressQuery(): [URLSearchParams, (changes: Changes, how?: 'push' | 'replace') => void] {
  return [useSearchParams(), changeQuery];
}

function changeQuery(changes: Changes, how: 'push' | 'replace' = 'push'): void {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  if (url.href !== location.href) history[`${how}State`](null, '', url);
}
