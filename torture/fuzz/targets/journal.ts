import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32c } from '@node-rs/crc32';
import { addressOf, JOURNAL_NAME, LocalStore, MANIFEST_FILE, StorageError } from '@rowhouse/chunks';
import { Random, scratchFolder } from '@rowhouse/test-support';
import { mutateBytes } from '../mutate.ts';
import { isTaken, type Target } from '../target.ts';

/** Changes one entry and mends its checksum, to reach the code behind that. */
function forgeEntry(random: Random, journal: Buffer): Buffer {
  const starts = [];
  for (let at = 0; at + 4 <= journal.length && journal.readUInt32BE(at) > 0; at += journal.readUInt32BE(at))
    starts.push(at);
  const start = random.pick(starts);
  const end = start + journal.readUInt32BE(start);
  const fields = mutateBytes(random, journal.subarray(start + 4, end - 4));
  const entry = Buffer.concat([Buffer.alloc(4), fields, Buffer.alloc(4)]);
  entry.writeUInt32BE(entry.length);
  entry.writeUInt32BE(crc32c(entry.subarray(0, -4)), entry.length - 4);
  return Buffer.concat([journal.subarray(0, start), entry, journal.subarray(end)]);
}

/** A local store's journal, manifest and mark. Damage that keeps a file's length must never pass for an older commit. */
export async function open(): Promise<Target> {
  const [folder, filler] = [scratchFolder(), new Random(1)];
  const store = LocalStore.open(folder, { create: true, now: () => 0 });
  const addresses = Array.from({ length: 6 }, (_, i) => {
    const address = store.put(filler.bytes(20 + i * 150));
    store.commit(address, store.root());
    return address;
  });
  await store.close();
  const names = readdirSync(folder).filter((name) => !['LOCK', 'oldgen'].includes(name));
  const files = new Map(names.map((name) => [name, readFileSync(join(folder, name))]));
  return {
    next(random) {
      const name = random.pick([...names, JOURNAL_NAME, JOURNAL_NAME, MANIFEST_FILE]);
      const sound = files.get(name) as Buffer;
      const isForged = name === JOURNAL_NAME && random.chance(0.4);
      const changed = isForged ? forgeEntry(random, sound) : mutateBytes(random, sound);
      for (const [one, bytes] of files) writeFileSync(join(folder, one), one === name ? changed : bytes);
      async function read(): Promise<void> {
        const damaged = LocalStore.open(folder, { readOnly: true });
        try {
          const chunks = addresses.map((address) => damaged.get(address));
          if (isForged || changed.length !== sound.length) return;
          assert.equal(damaged.root(), addresses.at(-1), 'it lost a commit without a word');
          assert.deepEqual(
            chunks.map((chunk) => chunk && addressOf(chunk)),
            addresses,
          );
        } finally {
          await damaged.close();
        }
      }
      return { shown: `${name}${isForged ? ', with a forged entry' : ''}`, feed: () => isTaken(read, StorageError) };
    },
  };
}
