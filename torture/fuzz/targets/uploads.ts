import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { crc32, gzipSync } from 'node:zlib';
import { Engine, MemorySource, SqlError } from '@rowhouse/sql';
import { importTable, openTableFile, readText, scriptStatements, TabularError } from '@rowhouse/tabular';
import { CHECKOUT, type Random, scratchFolder } from '@rowhouse/test-support';
import { fromBufferPromise } from 'yauzl';
import { mutateBytes, mutateText } from '../mutate.ts';
import { isTaken, type Target } from '../target.ts';

const ROW =
  '{"id": 1, "name": "Ö \\"q\\" \\ud83d\\ude00", "price": 1.50, "day": "2024-02-29", "tags": [1, {"a": null}]}';
const CSV = 'id,name,price,day,ok\r\n1,"Ö, ""q""\nmore",1.50,2024-02-29,true\r\n2,,-3e2,2024-03-01 10:00:00,false\r\n';
const TEXTS: Readonly<Record<string, string>> = {
  csv: CSV,
  tsv: CSV.replaceAll(',', '\t'),
  json: `{"rows": [${ROW}, ${ROW.replace('1', '2')}]}`,
  jsonl: `${ROW}\n${ROW.replace('1', '2')}\n`,
  yaml: '- &first {id: 1, name: "Ö", tags: [1, 2]}\n- id: 2\n  name: |\n    two\n  tags: *first\n',
  sql: "/*!40101 SET x = 1 */;\n-- note\nDELIMITER ;;\nINSERT INTO `t` VALUES ('a;\\'', \"b\");;\nDELIMITER ;\n# end\n",
};
const EDGE_VALUES = [
  '',
  '""',
  '"',
  '\0',
  '\uFEFF',
  '1,5',
  '1e999',
  '0000-00-00',
  '31/02/2024',
  '[',
  '__proto__',
  'XFD1048577',
];

const fixture = (name: string): Buffer => readFileSync(join(CHECKOUT, 'libs/tabular/test/fixtures', name));

async function unzip(bytes: Buffer): Promise<[string, string][]> {
  const archive = await fromBufferPromise(bytes);
  const parts: [string, string][] = [];
  for await (const entry of archive.eachEntry()) {
    parts.push([entry.fileName, String(await buffer(await archive.openReadStreamPromise(entry)))]);
  }
  return parts;
}

/** Stores each part as it is, under a local header and a line of the central directory. */
function zip(parts: readonly [string, string][]): Buffer {
  const words = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);
  const [bodies, directory]: Buffer[][] = [[], []];
  let offset = 0;
  for (const [name, text] of parts) {
    const data = Buffer.from(text);
    const facts = Buffer.concat([Buffer.of(20, 0), words(0, 0, crc32(data), data.length, data.length, name.length)]);
    bodies.push(Buffer.concat([words(0x04034b50), facts, Buffer.from(name), data]));
    directory.push(words(0x02014b50), Buffer.of(20, 0), facts, Buffer.alloc(10), words(offset), Buffer.from(name));
    offset += bodies[bodies.length - 1].length;
  }
  const listing = Buffer.concat(directory);
  const end = words(0x06054b50, 0, parts.length * 0x10001, listing.length, offset);
  return Buffer.concat([...bodies, listing, end, Buffer.alloc(2)]);
}

async function load(path: string): Promise<void> {
  const session = new Engine({ source: new MemorySource() }).openSession();
  if (/\.sql(\.gz)?$/.test(path)) {
    for await (const _ of scriptStatements(session, readText(path)));
    return;
  }
  await session.query('CREATE DATABASE d; USE d');
  await importTable(session, await openTableFile(path), { table: 't', mode: 'create' });
}

export async function open(): Promise<Target> {
  const folder = scratchFolder();
  const workbook = await unzip(fixture('orders.xlsx'));
  function changedFile(random: Random): [suffix: string, bytes: Buffer] {
    const format = random.pick([...Object.keys(TEXTS), 'xlsx', 'xlsx', 'parquet', 'parquet']);
    const edit = (text: string): string =>
      mutateText(random, text, () => random.pick(Object.values(TEXTS)), EDGE_VALUES);
    if (format === 'parquet') return [format, mutateBytes(random, fixture('readings.parquet'), random.chance(0.8))];
    if (format === 'xlsx') {
      const victim = random.pick(workbook.filter(([name]) => /sheet|workbook|styles|strings/i.test(name)));
      const edited = zip(workbook.map((part) => (part === victim ? [part[0], edit(part[1])] : part)));
      return [format, random.chance(0.8) ? edited : mutateBytes(random, fixture('orders.xlsx'))];
    }
    const sound = Buffer.from(`\uFEFF${TEXTS[format]}`, random.pick(['utf8', 'utf16le']));
    if (random.chance(0.1)) return [`${format}.gz`, mutateBytes(random, gzipSync(sound))];
    return [format, random.chance(0.3) ? mutateBytes(random, sound) : Buffer.from(edit(TEXTS[format]))];
  }
  return {
    next(random) {
      const [suffix, bytes] = changedFile(random);
      const path = join(folder, `upload.${suffix}`);
      writeFileSync(path, bytes);
      const shown = suffix in TEXTS ? `${suffix} ${JSON.stringify(String(bytes))}` : suffix;
      return { shown, feed: () => isTaken(() => load(path), TabularError, SqlError) };
    },
  };
}
