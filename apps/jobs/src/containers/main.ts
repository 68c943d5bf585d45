// The one process in a job's container. Tasks run on a thread, so that this one can always hear its runner leave.
import { describeFailure, PoolWorker } from '@rowhouse/platform/workers';
import { receive, send, type ToContainer } from './messages.ts';

const GAUGE_MS = 250;

const worker = new PoolWorker(Number(process.argv[2]), []);

async function run({ gauges, input, ...task }: ToContainer): Promise<void> {
  const fields = input as Record<string, Float64Array>;
  for (const name of gauges) fields[name] = new Float64Array(new SharedArrayBuffer(fields[name].byteLength));
  const relay = setInterval(() => {
    for (const name of gauges) send(process.stdout, { kind: 'gauge', name, values: [...fields[name]] });
  }, GAUGE_MS);
  try {
    // The runner cancels a task by removing the container.
    send(process.stdout, { kind: 'done', output: await worker.run(task, input, new AbortController().signal) });
  } catch (error) {
    send(process.stdout, { kind: 'failed', error: describeFailure(error) });
  } finally {
    clearInterval(relay);
  }
}

receive(process.stdin, run);
// The input ends when the runner dies. The engine then removes the container, so none is left running for nobody.
process.stdin.on('end', () => process.exit());
