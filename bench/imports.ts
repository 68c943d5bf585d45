// The time and peak memory of uploading and importing a CSV, on an installed instance. Memory is read from /proc.
import { createHash } from 'node:crypto';
import { createWriteStream, openAsBlob, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { parseArgs } from 'node:util';
import { InstalledInstance, scratchFolder } from '@rowhouse/test-support';

const { values: options } = parseArgs({ options: { megabytes: { type: 'string', default: '1000' } }, strict: false });
const BYTES = Number(options.megabytes) * 1e6;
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

const path = join(scratchFolder(), 'items.csv');
await pipeline(csv, createWriteStream(path));
const instance = await InstalledInstance.install();
try {
  await instance.start();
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
  const peak = Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${instance.pid}/status`, 'utf8'))?.[1]) * 1024;
  console.log(`${BYTES / 1e6} MB, ${operation.result?.message}`);
  console.log(
    `${Math.round((performance.now() - start) / 1000)} s; the whole instance peaked at ${Math.round(peak / 1e6)} MB`,
  );
} finally {
  await instance.stop();
}
