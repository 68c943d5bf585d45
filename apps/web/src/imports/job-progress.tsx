import type { ReactNode } from 'react';
import type { Operation } from '@/api/generated/schema';
import { plural } from '@/text/format';
import { Progress } from '@/ui/progress';

export function JobProgress({ job }: { readonly job: Operation | undefined }): ReactNode {
  const {
    stage = job?.status === 'queued' ? 'Waiting for its turn' : 'Starting',
    rows,
    fraction,
  } = job?.progress ?? {};
  return <Progress label={stage} fraction={fraction} detail={rows ? plural(rows, 'row') : undefined} />;
}
