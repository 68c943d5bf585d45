'use client';

import type { ReactNode } from 'react';
import { Failure } from '@/api/loaded';

export default function ErrorPage({ error }: { readonly error: Error }): ReactNode {
  return <Failure error={error} onRetry={() => location.reload()} />;
}
