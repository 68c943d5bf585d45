// The time and peak memory of uploading and importing a CSV, on an installed instance that people are browsing.

import { createHash } from 'node:crypto';
import { createWriteStream, openAsBlob } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { InstalledInstance, scratchFolder } from '@rowhouse/test-support';
import { number } from './options.ts';
import { megabytesOf } from './peers.ts';
import { percentile } from './report.ts';
import { browse, makeBrowsedDatabase } from './visitors.ts';

const BYTES = number('megabytes', 1000) * 1e6;
const PEOPLE = number('people', 50);
const CALM_SECONDS = 10;
const PART_BYTES = 32 * 2 ** 20;

/** About 130 bytes a row, in key order, with text that compresses poorly. */
function* csv(): Generator<string> {
  yield 'id,name,price,added,note\n';
  for (let id = 0, written = 0; written < BYTES; ) {
    let piece = '';
    for (const end = id + 1000; id < end; id++) {
      const text = createHash('sha512').update(String(id)).digest('hex');
      piece += `${id},${text.slice(0, 24)},${(id % 9973) / 100},2024-01-${10 + (id % 20)},"${text.slice(48)}, x"\n`;
    }
    written += piece.length;
    yield piece;
  }
}

interface Operation {
  result: { message: string } | null;
  error: { detail: string } | null;
}

async function upload(instance: InstalledInstance, base: string, file: Blob): Promise<string> {
  const asked = { content_length: file.size, num_parts: Math.ceil(file.size / PART_BYTES) };
  const { token, parts } = await instance.api<{ token: string; parts: { url: string }[] }>(
    'POST',
    `${base}/imports/uploads`,
    asked,
  );
  for (const [at, { url }] of parts.entries()) {
    const response = await fetch(url, { method: 'PUT', body: file.slice(at * PART_BYTES, (at + 1) * PART_BYTES) });
    if (!response.ok) throw new Error(await response.text());
  }
  return token;
}

async function importFile(instance: InstalledInstance, path: string): Promise<void> {
  await instance.api('POST', '/databases', { name: 'large' });
  const [base, start] = ['/databases/admin/large', performance.now()];
  const token = await upload(instance, base, await openAsBlob(path));
  const target = { branch_name: 'main', table_name: 'items', import_operation: 'create', primary_keys: ['id'] };
  const { href } = await instance.api<{ href: string }>('POST', `${base}/imports`, {
    token,
    file_name: 'items.csv',
    ...target,
  });
  let operation: Operation;
  do operation = await instance.api<Operation>('GET', `${href}?wait_ms=30000`);
  while (!operation.result && !operation.error);
  if (operation.error) throw new Error(operation.error.detail);
  console.log(`${BYTES / 1e6} MB in ${Math.round((performance.now() - start) / 1000)} s. ${operation.result?.message}`);
}

function printWaits(when: string, times: readonly number[]): void {
  const [middle, high, top] = [0.5, 0.95, 0.99].map((share) => Math.round(percentile(times, share)));
  if (times.length > 0)
    console.log(`${PEOPLE} people ${when}: ${times.length} pages; median ${middle} ms, 95% ${high} ms, 99% ${top} ms`);
}

const path = join(scratchFolder(), 'items.csv');
await pipeline(csv, createWriteStream(path));
const instance = await InstalledInstance.install();
try {
  await instance.start();
  await makeBrowsedDatabase(instance);
  printWaits('just after the start', await browse(instance, PEOPLE, AbortSignal.timeout(CALM_SECONDS * 1000)));
  const imported = new AbortController();
  const [times] = await Promise.all([
    browse(instance, PEOPLE, imported.signal),
    importFile(instance, path).finally(() => imported.abort()),
  ]);
  printWaits('during the import', times);
  console.log(`The whole instance peaked at ${Math.round(megabytesOf(instance.pid, 'VmHWM'))} MB`);
} finally {
  await instance.stop();
}
