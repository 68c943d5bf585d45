import NextLink from 'next/link';
import type { ComponentProps, ReactNode } from 'react';

/** Next's link without prefetching, which would have the server render a page for every row of a list. */
export function Link(props: ComponentProps<typeof NextLink>): ReactNode {
  return <NextLink prefetch={false} {...props} />;
}
