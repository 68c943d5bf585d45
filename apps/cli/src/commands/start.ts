import { parseArgs } from 'node:util';
import { runInForeground, startInBackground } from '@rowhouse/standalone';

const USAGE = `Usage: rowhouse start [--dir DIR] [--foreground] [--only SERVICES]

Returns once the instance in DIR is healthy. DIR/start.sh runs this with the instance's settings.

  --foreground       Stay attached, and log to standard output
  --only SERVICES    Run some of web, api, remote, jobs and db, as one part of a larger deployment. Implies --foreground`;

export async function run(args: string[]): Promise<void> {
  const { values } = parseArgs({
    args,
    options: {
      help: { type: 'boolean', short: 'h' },
      dir: { type: 'string', default: '.' },
      foreground: { type: 'boolean' },
      only: { type: 'string' },
    },
  });
  if (values.help) console.log(USAGE);
  else if (values.foreground || values.only) await runInForeground(values.dir, values.only?.split(','));
  else console.log(await startInBackground(values.dir));
}
