import { useEffect } from 'react';
import type { SendStatus } from '@/api/generated/schema';
import { reloadPage } from '@/api/hooks';

/** Keeps the page fresh for as long as anything in a log waits to be sent. */
export function useWatchPending(items: readonly { status: SendStatus }[] | undefined): void {
  const waiting = items?.some(({ status }) => status === 'pending');
  useEffect(() => {
    if (!waiting) return;
    const timer = setInterval(() => document.hidden || reloadPage(), 2000);
    return () => clearInterval(timer);
  }, [waiting]);
}
