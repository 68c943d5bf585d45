import NextLink, { useLinkStatus } from 'next/link';
import type { ComponentProps, ReactNode } from 'react';

/** Next's link without prefetching, which would have the server render a page for every row of a list. */
export function Link({ children, ...props }: ComponentProps<typeof NextLink>): ReactNode {
  return (
    <NextLink prefetch={false} {...props}>
      {children}
      <Progress />
    </NextLink>
  );
}

/** A line across the top of the window while the next page is on its way. */
function Progress(): ReactNode {
  return useLinkStatus().pending && <span className="page-progress" />;
}
