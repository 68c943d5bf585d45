import { addressBytes, addressOf, ChunkCache, parseAddress, readAddress } from '@rowhouse/chunks';
import { Random } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';

describe('addresses', () => {
  it('are the start of SHA-512, in base32', () => {
    expect(addressOf(Buffer.from('abc'))).toBe('rmnjb8cjc5tblj21ed4qs821649eduie');
  });

  it('keep their bytes, and sort as their bytes do', () => {
    const random = new Random(1);
    const all = Array.from({ length: 500 }, () => Buffer.from(random.bytes(20)));
    const sorted = all.map((bytes) => readAddress(bytes)).sort();
    expect(sorted.map(addressBytes)).toEqual(all.sort(Buffer.compare));
  });

  it.each(['', 'w'.repeat(32), 'A'.repeat(32), '0'.repeat(31), `${'0'.repeat(32)}\n`])('refuse the text %j', (text) => {
    expect(() => parseAddress(text)).toThrow(/is not a hash/);
  });

  it('refuse to be read past the end of the data', () => {
    expect(() => readAddress(new Uint8Array(25), 6)).toThrow(/needs 20 bytes/);
  });
});

describe('the chunk cache', () => {
  it('stays within its size, and keeps what is in use', () => {
    const cache = new ChunkCache(100_000);
    const chunks = Array.from({ length: 200 }, (_, i) => Buffer.alloc(4000, i));
    const addresses = chunks.map(addressOf);
    for (const [i, chunk] of chunks.entries()) {
      cache.keep(addresses[i], chunk);
      expect(cache.get(addresses[0])).toBe(chunks[0]);
    }
    const held = addresses.toReversed().filter((address) => cache.get(address));
    expect(held).toContain(addresses[199]);
    expect(held.length).toBeLessThanOrEqual(25);
  });

  it('still answers most of a repeated scan that is a little too large for it', () => {
    const cache = new ChunkCache(1_000_000);
    const chunks = Array.from({ length: 250 }, (_, i) => Buffer.alloc(4000, i));
    const misses = () => chunks.filter((chunk) => !cache.get(addressOf(chunk)) && cache.keep(addressOf(chunk), chunk));
    expect(misses()).toHaveLength(250);
    expect(misses().length).toBeLessThan(60);
  });

  it('shares its bytes with another, but no chunk', () => {
    const first = new ChunkCache(100_000);
    const second = new ChunkCache(first);
    const [own, ...others] = Array.from({ length: 50 }, (_, i) => Buffer.alloc(4000, i));
    first.keep(addressOf(own), own, true);
    expect(second.get(addressOf(own))).toBeUndefined();
    for (const chunk of others) second.keep(addressOf(chunk), chunk, true);
    expect(first.get(addressOf(own))).toBeUndefined();
  });

  it('does not keep a large buffer alive for a small view of it', () => {
    const view = Buffer.alloc(1_000_000, 7).subarray(0, 10);
    const kept = new ChunkCache().keep(addressOf(view), view);
    expect(kept).toEqual(view);
    expect(kept.buffer.byteLength).toBe(10);
  });
});
