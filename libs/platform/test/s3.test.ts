import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { lacks, scratchFolder, startS3 } from '@rowhouse/test-support';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { loadConfig } from '../src/config/config.ts';
import { newFileName } from '../src/hosted/snapshot.ts';
import { openS3 } from '../src/s3/open-s3.ts';

const SECRETS = { DEFAULT_USER_PASSWORD: 'a', DOLT_DOLTHUBAPI_PASSWORD: 'b', ROWHOUSE_SIGNING_KEY: 'c' };

describe.skipIf(lacks('moto_server'))('files in a bucket', () => {
  let env = {};
  beforeAll(async () => {
    vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true');
    const s3 = await startS3();
    env = { ...SECRETS, ...s3.env, ROWHOUSE_S3_PREFIX: '/one/instance/' };
    return () => s3.stop();
  });

  /** Each has a cache of its own. */
  const host = (more = {}) => openS3(loadConfig(scratchFolder(), { ...env, ...more }).s3, scratchFolder());

  async function put({ tableFiles }, databaseId, bytes) {
    const [file, path] = [{ name: newFileName(), isArchive: false }, join(scratchFolder(), 'new')];
    writeFileSync(path, bytes);
    await tableFiles.put(databaseId, file, path);
    return file;
  }

  it("gives one host's file to another, and keeps a fork's when its parent goes", async () => {
    const [writer, { tableFiles: reader }] = [await host(), await host()];
    const bytes = randomBytes(17 * 2 ** 20);
    const file = await put(writer, 1, bytes);
    for (const storage of [writer.tableFiles, reader]) {
      expect(await storage.sizeOf(1, file)).toBe(bytes.length);
      expect(await buffer(storage.read(1, file, { start: 5, end: 9 }))).toEqual(bytes.subarray(5, 10));
    }
    await reader.share(1, 10, [file]);
    await writer.tableFiles.deleteAll(1);
    expect(await reader.list(10)).toMatchObject([file]);
    await reader.share(10, 11, [file]);
    await reader.delete(10, [file]);
    expect(readFileSync(join(await reader.localFolder(11, [file]), file.name)).equals(bytes)).toBe(true);
    await reader.deleteAll(11);
    expect([await reader.sizeOf(1, file), await reader.list(11)]).toEqual([undefined, []]);
    await expect(reader.localFolder(1, [file])).rejects.toThrow('gone from the S3 bucket');
  });

  it('deletes a shared file when its holders all let go at once', async () => {
    const writer = await host();
    const { tableFiles } = writer;
    const file = await put(writer, 20, 'shared');
    for (const fork of [21, 22, 23]) await tableFiles.share(20, fork, [file]);
    await Promise.all([20, 21, 22, 23].map((id) => tableFiles.delete(id, [file])));
    expect(await tableFiles.list(20)).toEqual([]);
  });

  it('takes a download up where it broke off, and gives a clear error if it never goes on', async () => {
    const bytes = randomBytes(300_000);
    const file = await put(await host(), 3, bytes);
    let allowance = 100_000;
    const proxy = createServer((client) => {
      const server = connect(Number(new URL(env.ROWHOUSE_S3_ENDPOINT).port), '127.0.0.1');
      let left = allowance;
      for (const socket of [client, server]) socket.on('error', () => {});
      client.pipe(server).on('end', () => client.end());
      server.on('data', (piece) => {
        const passed = allowance === 0 ? piece.subarray(0, piece.indexOf('\r\n\r\n') + 4) : piece.subarray(0, left);
        client.write(passed);
        left -= passed.length;
        if (left <= 0) server.destroy() && client.end();
      });
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close());
    const { tableFiles, close } = await host({ ROWHOUSE_S3_ENDPOINT: `http://127.0.0.1:${proxy.address().port}` });
    onTestFinished(close);
    const part = await buffer(tableFiles.read(3, file, { start: 7, end: 290_000 }));
    expect(part.equals(bytes.subarray(7, 290_001))).toBe(true);
    expect(readFileSync(join(await tableFiles.localFolder(3, [file]), file.name)).equals(bytes)).toBe(true);
    await tableFiles.share(3, 4, [file]);
    allowance = 0;
    await expect(tableFiles.localFolder(4, [file])).rejects.toMatchObject({ code: 'SERVICE_UNAVAILABLE' });
  });

  it('drops the least recently used file from a full cache, and fetches it again', async () => {
    const small = await host({ ROWHOUSE_S3_CACHE_MB: '1' });
    const old = await put(small, 2, randomBytes(700_000));
    const folder = await small.tableFiles.localFolder(2, [old]);
    const yesterday = new Date(Date.now() - 86_400_000);
    utimesSync(join(folder, old.name), yesterday, yesterday);
    const recent = await put(small, 2, randomBytes(700_000));
    const cached = () => [old, recent].map(({ name }) => existsSync(join(folder, name)));
    expect(cached()).toEqual([false, true]);
    await small.tableFiles.localFolder(2, [old, recent]);
    expect(cached()).toEqual([true, true]);
  });

  it("joins an upload's parts on another host, unless one was replaced", async () => {
    const [{ uploads }, other] = [await host(), await host()];
    const part = async (number, text) => ({
      number,
      md5: await uploads.putPart('id', number, Readable.from([Buffer.from(text)])),
    });
    const [stale, first, second] = [await part(1, 'x'), await part(1, 'id\n'), await part(2, '1\n')];
    expect(await other.uploads.localFile('id', [stale, second], '')).toBeUndefined();
    expect(readFileSync(await other.uploads.localFile('id', [first, second], ''), 'utf8')).toBe('id\n1\n');
    await uploads.delete('id');
    expect(await other.uploads.localFile('id', [first, second], '')).toBeUndefined();
  });

  it('names the setting when the bucket does not exist', async () => {
    await expect(host({ ROWHOUSE_S3_BUCKET: 'absent' })).rejects.toThrow(/NoSuchBucket.*s3\.bucket/);
  });
});
