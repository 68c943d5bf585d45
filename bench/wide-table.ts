// The table of eight columns that the bulk benchmarks share.
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '@rowhouse/test-support';
import { dataSet } from './options.ts';
import { type CommandTiming, initRepository, type Program, timeCommand } from './peers.ts';

const SCHEMA = `CREATE TABLE wide (id BIGINT PRIMARY KEY, name VARCHAR(40), city VARCHAR(20), grp INT, amount DECIMAL(12,2),
  score DOUBLE, created DATETIME, note VARCHAR(100));`;
const LINES_PER_WRITE = 10_000;

function writeFiles(folder: string, rows: number): void {
  const random = new Random(1);
  const line = (id: number): string => {
    const created = new Date(1.5e12 + 1000 * random.int(0, 2e8)).toISOString().slice(0, 19).replace('T', ' ');
    const note = Buffer.from(random.bytes(16)).toString('hex');
    const amount = (random.int(0, 1e6) / 100).toFixed(2);
    return `${id},name ${id},city ${random.int(1, 200)},${random.int(0, 999)},${amount},${random.int(0, 1e4) / 8},${created},${note}\n`;
  };
  const ids = random.shuffled(Array.from({ length: rows }, (_, id) => id));
  const path = join(folder, 'wide.csv');
  writeFileSync(join(folder, 'wide.sql'), SCHEMA);
  writeFileSync(path, 'id,name,city,grp,amount,score,created,note\n');
  for (let at = 0; at < rows; at += LINES_PER_WRITE) {
    appendFileSync(
      path,
      ids
        .slice(at, at + LINES_PER_WRITE)
        .map(line)
        .join(''),
    );
  }
}

/** Makes the repository `folder/bench`, and imports the rows in shuffled order. */
export async function importWide(program: Program, folder: string, rows: number): Promise<CommandTiming> {
  const files = await dataSet(`csv-${rows}`, (draft) => writeFiles(draft, rows));
  const repository = await initRepository(program, folder);
  const args = ['-c', '-s', join(files, 'wide.sql'), 'wide', join(files, 'wide.csv')];
  return timeCommand(program, repository, ['table', 'import', ...args]);
}

/** A folder with the repository `bench`, in which the table is committed. */
export function committedWide(rows: number): Promise<string> {
  return dataSet(`wide-${rows}`, async (folder) => {
    await importWide('rowhouse', folder, rows);
    await timeCommand('rowhouse', join(folder, 'bench'), ['commit', '-Am', 'Add rows']);
  });
}
