// Writes data/collations/NAME.json.gz by asking `dolt` to sort every character in a collation:
//
//   node --conditions=rowhouse-source libs/values/scripts/rank-collations.ts NAME...
//
// Then list the collation in src/collation-catalog.ts. The tests check its order against dolt's on whole strings.
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { Dolt } from '@rowhouse/test-support';

type Run = [first: number, rank: number, step: number];

const ROWS_PER_INSERT = 4096;
/** Every later character is foreign to a single-byte character set, and they all tie. */
const LAST_SINGLE_BYTE_POINT = 0x2fff;

function insertAllCharacters(): string {
  const rows: string[] = [];
  for (let point = 0; point <= 0x10ffff; point = point === 0xd7ff ? 0xe000 : point + 1) {
    rows.push(`(${point},x'${Buffer.from(String.fromCodePoint(point)).toString('hex')}')`);
  }
  let script = 'CREATE TABLE characters (code INT PRIMARY KEY, s VARCHAR(1));\n';
  for (let at = 0; at < rows.length; at += ROWS_PER_INSERT) {
    script += `INSERT INTO characters VALUES ${rows.slice(at, at + ROWS_PER_INSERT).join()};\n`;
  }
  return script;
}

function runsOf(ranks: readonly (readonly number[])[]): Run[] {
  const runs: Run[] = [];
  for (const [point, rank] of ranks) {
    const run = runs.at(-1);
    if (run && point === run[0] + 1 && rank === run[1] + 1) run[2] = 1;
    if (!run || rank !== run[1] + run[2] * (point - run[0])) runs.push([point, rank, 0]);
  }
  return runs;
}

const dolt = new Dolt();
const folder = await dolt.init(insertAllCharacters());
for (const collation of process.argv.slice(2)) {
  const last = /^(?:ascii|latin1)_/.test(collation) ? LAST_SINGLE_BYTE_POINT : 0x10ffff;
  // A column, not CONVERT: dolt lets one hold characters that its character set lacks, and their ranks count too.
  await dolt.sql(
    folder,
    `DROP TABLE IF EXISTS ranked;
     CREATE TABLE ranked (code INT PRIMARY KEY, s VARCHAR(4) COLLATE ${collation});
     INSERT INTO ranked SELECT code, s FROM characters WHERE code <= ${last};`,
  );
  const query = 'SELECT code, DENSE_RANK() OVER (ORDER BY s) FROM ranked';
  const lines = (await dolt.run(folder, ['sql', '-r', 'csv', '-q', query])).trim().split('\n').slice(1);
  const runs = runsOf(lines.map((line) => line.split(',').map(Number)).sort(([a], [b]) => a - b));
  const file = new URL(`../data/collations/${collation}.json.gz`, import.meta.url);
  writeFileSync(file, gzipSync(JSON.stringify({ collation, runs }), { level: 9 }));
  console.log(`${collation}: ${runs.length} runs`);
}
