import { type ReactNode, useEffect, useRef } from 'react';
import { SearchBox } from './fields';
import { useAddressQuery } from './use-address-query';
import { useDebounced } from './use-debounced';

/** What the page's search box holds, once typing has paused. */
export function useSearchText(): string {
  return useDebounced(useAddressQuery()[0].get('q') ?? '');
}

/** A search box that keeps its text in the address, as `?q=`. */
export function AddressSearch({ label }: { readonly label: string }): ReactNode {
  const [query, changeQuery] = useAddressQuery();
  const text = query.get('q') ?? '';
  const input = useRef<HTMLInputElement>(null);
  // The address lags behind the keyboard, so it is copied back only when something else changed it.
  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = text;
  }, [text]);
  return (
    <SearchBox
      ref={input}
      className="grow"
      label={label}
      maxLength={200}
      defaultValue={text}
      onChange={(event) => changeQuery({ q: event.target.value }, 'replace')}
    />
  );
}
