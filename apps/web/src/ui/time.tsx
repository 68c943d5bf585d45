import type { ReactNode } from 'react';
import { formatAge } from '@/text/format';

export function Time({ value }: { readonly value: string }): ReactNode {
  const date = new Date(value);
  return (
    <time dateTime={value} title={date.toLocaleString('en', { dateStyle: 'full', timeStyle: 'long' })}>
      {formatAge(date, new Date())}
    </time>
  );
}
