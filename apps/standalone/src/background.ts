// The process that `startInBackground` leaves running.
import { enableCompileCache } from 'node:module';
import { runInForeground, type StartReport } from './lifecycle.ts';

/** The command that started this one may have gone. */
function report(message: StartReport): Promise<unknown> {
  return new Promise((sent) =>
    process.connected ? process.send?.(message, undefined, undefined, sent) : sent(undefined),
  );
}

enableCompileCache();
process.title = 'rowhouse';
try {
  await runInForeground(process.argv[2], undefined, (url) => void report({ url }));
} catch (error) {
  console.error(error);
  await report({ failure: error instanceof Error ? error.message : String(error) });
  process.exitCode = 1;
}
process.exit();
