import { enableCompileCache } from 'node:module';
import { importQuickly } from './quick-import.ts';
import { REPOSITORY_COMMANDS } from './repository/commands.ts';

interface Command {
  readonly summary: string;
  /** Loaded only when it is run, so that each command starts quickly. */
  load(): Promise<{ run(args: string[]): Promise<void> }>;
}

const COMMANDS: Readonly<Record<string, Command>> = {
  install: { summary: 'Set up an instance', load: () => import('./commands/install.ts') },
  start: { summary: 'Start an instance', load: () => import('./commands/start.ts') },
  stop: { summary: 'Drain and stop an instance', load: () => import('./commands/stop.ts') },
  admin: { summary: 'Back up, restore, check or tidy an instance', load: () => import('./commands/admin.ts') },
  'sql-server': { summary: "Serve databases over MySQL's protocol", load: () => import('./commands/sql-server.ts') },
  ...REPOSITORY_COMMANDS,
  pr: { summary: 'Open, list, read or merge pull requests', load: () => import('./pulls/pr.ts') },
};

function usage(): string {
  const lines = Object.entries(COMMANDS).map(([name, { summary }]) => `  ${name.padEnd(13)}${summary}`);
  return ['Usage: rowhouse COMMAND [--help]', '', ...lines].join('\n');
}

enableCompileCache();
const [name = '--help', ...args] = process.argv.slice(2);
try {
  if (['--help', '-h', 'help'].includes(name)) console.log(usage());
  else if (Object.hasOwn(COMMANDS, name)) await (await importQuickly(COMMANDS[name].load)).run(args);
  else throw new Error(`There is no command '${name}'.\n\n${usage()}`);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
