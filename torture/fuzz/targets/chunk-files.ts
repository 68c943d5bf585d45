import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addressOf, ChunkFile, StorageError, writeTableFiles } from '@rowhouse/chunks';
import { CHECKOUT, Random, scratchFolder } from '@rowhouse/test-support';
import { mutateBytes } from '../mutate.ts';
import { isTaken, type Target } from '../target.ts';

/** Table files and archives. Whatever a damaged one gives for an address must be that address's chunk. */
export function open(): Target {
  const [folder, filler] = [scratchFolder(), new Random(1)];
  const chunks = Array.from({ length: 20 }, (_, i) => Buffer.concat([filler.bytes(i + 1), Buffer.alloc(i * 30, i)]));
  const [table] = writeTableFiles(
    folder,
    chunks.map((chunk) => [addressOf(chunk), chunk]),
  );
  const samples = [table.path, join(CHECKOUT, 'libs/chunks/test/fixtures/notes.darc')].map((path) => {
    const file = new ChunkFile(path);
    const spans = [...file.chunks()].map(([address]) => ({ address, ...file.locate(address) }));
    file.close();
    return { bytes: readFileSync(path), spans, kind: file.isArchive ? 'an archive' : 'a table file' };
  });
  const path = join(folder, 'changed');
  return {
    next(random) {
      const { bytes, spans, kind } = random.pick(samples);
      const { address, offset = 0, length = 0 } = random.pick(spans);
      const changed = random.chance(0.7) ? mutateBytes(random, bytes) : Buffer.from(bytes);
      if (changed.equals(bytes))
        mutateBytes(random, bytes.subarray(offset, offset + length), true).copy(changed, offset);
      writeFileSync(path, changed);
      const wanted = [address, ...Array.from({ length: 20 }, () => random.pick(spans).address)];
      function read(): void {
        const file = new ChunkFile(path);
        try {
          for (const one of wanted) {
            const chunk = file.get(one);
            assert.ok(!chunk || addressOf(chunk) === one, 'it gave a wrong chunk');
          }
          for (const _ of file.chunks().take(30));
        } finally {
          file.close();
        }
      }
      return { shown: kind, feed: () => isTaken(read, StorageError) };
    },
  };
}
