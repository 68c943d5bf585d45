import { Worker } from 'node:worker_threads';
import type { Assignment, News } from './worker.ts';

/** Far above what any input needs, even on a busy machine. */
const HANG_MS = 40_000;
const HEAP_MB = 768;

export interface Findings {
  taken: number;
  refused: number;
  /** One of each, by where it arose. */
  readonly faults: Map<string, string>;
}

/** Feeds a target in a thread, so that a hang or a runaway heap is a finding too, and the next input gets a new one. */
export async function fuzz(target: string, seed: number, rounds: number, from = 0): Promise<Findings> {
  const findings: Findings = { taken: 0, refused: 0, faults: new Map() };
  for (let next = from; next < from + rounds; )
    next = await feed({ target, seed, from: next, to: from + rounds }, findings);
  return findings;
}

/** Gives the round after the last that was fed. */
function feed(assignment: Assignment, findings: Findings): Promise<number> {
  const worker = new Worker(new URL('./worker.ts', import.meta.url), {
    workerData: assignment,
    resourceLimits: { maxOldGenerationSizeMb: HEAP_MB, stackSizeMb: 8 },
  });
  let current: { round: number; shown: string } | undefined;
  function found(reason: string): void {
    const place = /\n +at .*(libs|apps)\/.*/.exec(reason)?.[0] ?? reason.replace(/\d+/g, '');
    const input = `Seed ${assignment.seed}, round ${current?.round}: ${current?.shown}`;
    if (!findings.faults.has(place)) findings.faults.set(place, `${reason}\n${input}`);
  }
  const watchdog = setTimeout(() => {
    found(`No answer in ${HANG_MS / 1000} seconds.`);
    void worker.terminate();
  }, HANG_MS);
  return new Promise((resolve, reject) => {
    worker.on('message', (news: News) => {
      watchdog.refresh();
      if (news.kind === 'feeding') current = news;
      else if (news.kind === 'fault') found(news.reason);
      else findings[news.kind]++;
    });
    worker.on('error', (error: Error) => (current ? found(error.stack ?? String(error)) : reject(error)));
    worker.on('exit', () => {
      clearTimeout(watchdog);
      resolve(current ? current.round + 1 : assignment.to);
    });
  });
}
