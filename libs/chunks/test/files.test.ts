import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32c } from '@node-rs/crc32';
import {
  type Address,
  addressOf,
  ChunkFile,
  decodeRecord,
  readAddress,
  StorageError,
  TableFileWriter,
  writeTableFiles,
} from '@rowhouse/chunks';
import { Random, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';

const ARCHIVE = join(import.meta.dirname, 'fixtures', 'notes.darc');

function entries(random: Random, count: number): [Address, Uint8Array][] {
  const chunks = Array.from({ length: count }, () => Buffer.from(random.bytes(random.int(8, 3000))));
  return chunks.map((chunk) => [addressOf(chunk), chunk]);
}

function readAll(bytes: Uint8Array, folder: string): Map<Address, Uint8Array> {
  const path = join(folder, 'file');
  writeFileSync(path, bytes);
  const file = new ChunkFile(path);
  try {
    return new Map(file.chunks());
  } finally {
    file.close();
  }
}

describe('table files', () => {
  it.each([1, 2, 400])('give back %i chunks, while being written and afterwards', (count) => {
    const chunks = entries(new Random(count), count);
    const writer = new TableFileWriter(scratchFolder());
    for (const [address, chunk] of [...chunks, ...chunks]) writer.add(address, chunk);
    for (const [address, chunk] of chunks) expect(Buffer.compare(writer.get(address) as Uint8Array, chunk)).toBe(0);
    const [written] = writer.finish();
    const file = new ChunkFile(written.path);
    expect([file.chunkCount, file.size]).toEqual([count, written.size]);
    expect([...file.chunks()].map(([address]) => address)).toEqual(chunks.map(([address]) => address));
    for (const [address, chunk] of chunks) expect(Buffer.compare(file.get(address) as Uint8Array, chunk)).toBe(0);
    expect(file.get(addressOf(Buffer.from('absent')))).toBeUndefined();
  });

  it('tell apart addresses that differ only at the end', () => {
    const address = (last: number) => readAddress(Buffer.alloc(20, 9).fill(last, 19));
    const [{ path }] = writeTableFiles(
      scratchFolder(),
      [5, 1, 3].map((n) => [address(n), Buffer.of(n)]),
    );
    const file = new ChunkFile(path);
    expect([1, 2, 3, 5].map((n) => file.get(address(n))?.[0])).toEqual([1, undefined, 3, 5]);
    expect(() => [...file.chunks()]).toThrow(/does not match its hash/);
  });

  it('leave nothing behind when writing fails', () => {
    const folder = scratchFolder();
    const empty = Buffer.alloc(0);
    expect(() => writeTableFiles(folder, [...entries(new Random(1), 3), [addressOf(empty), empty]])).toThrow(
      /from 1 to/,
    );
    expect(readdirSync(folder)).toEqual([]);
  });

  it('refuse a record that claims to expand to gigabytes', () => {
    const record = Buffer.of(0xff, 0xff, 0xff, 0xff, 0x0f, 0, 0, 0, 0, 0, 0);
    record.writeUInt32BE(crc32c(record.subarray(0, 7)), 7);
    expect(() => decodeRecord(record, 'It')).toThrow(/claims to hold 4294967295 bytes/);
  });
});

describe("dolt's archive", () => {
  it('gives every chunk, through its zstd dictionary', () => {
    const file = new ChunkFile(ARCHIVE);
    const chunks = new Map(file.chunks());
    expect([file.isArchive, chunks.size]).toEqual([true, 1041]);
    expect([...chunks.values()].filter((chunk) => Buffer.from(chunk).includes('note 777...'))).toHaveLength(1);
    expect([...chunks.keys()].some((address) => file.locate(address)?.dictionaryLength)).toBe(true);
  });

  it('reads the same with the shorter footer of version 2', () => {
    const bytes = readFileSync(ARCHIVE);
    const older = Buffer.concat([bytes.subarray(0, -220), bytes.subarray(-216)]).fill(
      2,
      bytes.length - 12,
      bytes.length - 11,
    );
    expect(readAll(older, scratchFolder()).size).toBe(1041);
  });

  it('is refused by name when its version is newer', () => {
    const bytes = readFileSync(ARCHIVE);
    bytes[bytes.length - 8] = 4;
    expect(() => readAll(bytes, scratchFolder())).toThrow(/version 4.*Upgrade/);
  });
});

describe('a damaged file', () => {
  const table = () => readFileSync(writeTableFiles(scratchFolder(), entries(new Random(2), 12))[0].path);

  it.each([
    ['table file', table, 400, 400],
    ['archive', () => readFileSync(ARCHIVE), 38_000, 60],
  ])('never yields a wrong chunk, nor an error but our own: %s', (_, load, indexBytes, rounds) => {
    const [random, folder, sound] = [new Random(3), scratchFolder(), load()];
    const right = readAll(sound, folder);
    let refusals = 0;
    for (let round = 0; round < rounds; round++) {
      const bytes = Buffer.from(sound);
      const at = bytes.length - random.int(1, random.pick([20, 220, indexBytes, bytes.length]));
      bytes[at] ^= 1 << random.int(0, 7);
      try {
        const chunks = readAll(random.chance(0.1) ? bytes.subarray(0, at) : bytes, folder);
        expect([...chunks.keys()].filter((address) => !right.has(address))).toEqual([]);
      } catch (error) {
        expect(error).toBeInstanceOf(StorageError);
        refusals++;
      }
    }
    expect(refusals).toBeGreaterThan(rounds / 2);
  });
});
