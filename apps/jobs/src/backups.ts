import type { Platform } from '@rowhouse/platform';

/** Takes backups, if a schedule is set. The function returned stops that, and cuts short one under way. */
export function scheduleBackups(platform: Platform): () => Promise<void> {
  const { schedule } = platform.config.backups;
  const stopped = new AbortController();
  const running =
    schedule &&
    import('@rowhouse/platform/backup-schedule').then(({ keepBackingUp }) =>
      keepBackingUp(platform, schedule, stopped.signal),
    );
  return async () => {
    stopped.abort();
    await running;
  };
}
