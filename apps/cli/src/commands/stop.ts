import { parseArgs } from 'node:util';
import { stopInstance } from '@rowhouse/standalone';

const USAGE = `Usage: rowhouse stop [--dir DIR]

Lets requests under way finish, then stops the instance in DIR.`;

export async function run(args: string[]): Promise<void> {
  const options = { help: { type: 'boolean', short: 'h' }, dir: { type: 'string', default: '.' } } as const;
  const { values } = parseArgs({ args, options });
  console.log(values.help ? USAGE : await stopInstance(values.dir));
}
