import type { JobProgress, JobRun } from '../jobs/jobs.ts';

const STAGES = ['Starting', 'Reading the file', 'Writing rows', 'Running SQL', 'Committing'] as const;
const REPORT_MS = 500;

/** Memory that a worker writes and its job reads, so that progress shows even while the worker is too busy to post. */
export type Gauge = Float64Array;

/** `total` is 0 while it is not known. */
export function setGauge(gauge: Gauge, stage: (typeof STAGES)[number], done = 0, total = 0): void {
  gauge.set([STAGES.indexOf(stage), done, total]);
}

function importProgress([stage, done, total]: Gauge): JobProgress {
  return {
    stage: STAGES[stage],
    rows: STAGES[stage] === 'Running SQL' ? 0 : done,
    fraction: total ? Math.min(1, done / total) : null,
  };
}

export async function withGauge<T>(run: JobRun, work: (gauge: Gauge) => Promise<T>, read = importProgress): Promise<T> {
  const gauge = new Float64Array(new SharedArrayBuffer(3 * Float64Array.BYTES_PER_ELEMENT));
  const timer = setInterval(() => run.report(read(gauge)), REPORT_MS);
  try {
    return await work(gauge);
  } finally {
    clearInterval(timer);
  }
}
