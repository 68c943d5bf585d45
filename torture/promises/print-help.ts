// Prints each command's help, as JSON. One process runs the command line again and again, since starting is most of the cost.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CHECKOUT } from '@rowhouse/test-support';

const helps: Record<string, string> = {};

async function visit(words: readonly string[]): Promise<void> {
  const name = ['rowhouse', ...words].join(' ');
  helps[name] = '';
  console.log = (text: string): void => {
    helps[name] += `${text}\n`;
  };
  process.argv.splice(2, Infinity, ...words, '--help');
  await import(`${pathToFileURL(join(CHECKOUT, 'apps/cli/dist/main.js'))}?${words.join('-')}`);
  const members =
    words.length === 0
      ? helps[name].match(/(?<=^ {2})[a-z][\w-]*/gm)
      : /^Usage: .* (\S+\|\S+) \[--help\]$/m.exec(helps[name])?.[1].split('|');
  for (const member of members ?? []) await visit([...words, member]);
}

await visit([]);
process.stdout.write(JSON.stringify(helps));
