import { Check, CircleDashed, Clock, ShieldAlert, TriangleAlert, X } from 'lucide-react';
import type { CheckRun } from '@/api/generated/schema';
import type { StateLook } from '@/ui/badge';

export const runLooks: Readonly<Record<CheckRun['status'], StateLook>> = {
  queued: { label: 'Checks are waiting', tone: 'neutral', icon: Clock },
  running: { label: 'Checks are running', tone: 'warning', icon: CircleDashed },
  passed: { label: 'Checks passed', tone: 'good', icon: Check },
  failed: { label: 'Checks failed', tone: 'bad', icon: X },
  changed: { label: 'This changes the checks', tone: 'warning', icon: ShieldAlert },
  error: { label: 'Checks did not finish', tone: 'bad', icon: TriangleAlert },
};

export const isUnfinished = (run: Pick<CheckRun, 'status'> | null | undefined): boolean =>
  run?.status === 'queued' || run?.status === 'running';
