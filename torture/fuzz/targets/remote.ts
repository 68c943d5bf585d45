import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { create, type DescMethod, fromBinary, toBinary } from '@bufbuild/protobuf';
import { type Address, addressBytes, reachableChunks, requireChunk, writeTableFiles } from '@rowhouse/chunks';
import { walkReferences } from '@rowhouse/history';
import { loadConfig, openPlatform, openSnapshot } from '@rowhouse/platform';
import { createRemote } from '@rowhouse/remote';
import { ChunkStoreService, GetUploadLocsResponseSchema } from '@rowhouse/remotes/protocol';
import { type Random, scratchFolder } from '@rowhouse/test-support';
import { pino } from 'pino';
import { startApplicationDatabase } from '../../../libs/platform/test/application-database.ts';
import { forgeDatabase, LIBRARY } from '../forged-database.ts';
import { mutateBytes } from '../mutate.ts';
import type { Target } from '../target.ts';

const { method: METHODS } = ChunkStoreService;

function framed(message: Uint8Array): Buffer {
  const frame = Buffer.concat([Buffer.alloc(5), message]);
  frame.writeUInt32BE(message.length, 1);
  return frame;
}

/** Every field that any request has, so that one object makes a sound request of each kind. */
function fieldsFor(root: Address, last: Address, file: { name: Address; chunkCount: number; size: number }): object {
  const [hash, id] = [addressBytes(root), addressBytes(file.name)];
  return {
    repoPath: 'admin/d',
    repoId: { org: 'admin', repoName: 'd' },
    clientRepoFormat: { nbfVersion: '__DOLT__', nbsVersion: '5' },
    hashes: [hash, id],
    fileId: file.name,
    tableFileDetails: [{ id, contentLength: BigInt(file.size), numChunks: BigInt(file.chunkCount) }],
    chunkTableInfo: [{ hash: id, chunkCount: file.chunkCount }],
    current: hash,
    last: addressBytes(last),
  };
}

/** The server's side of the remote protocol: changed requests, changed uploads, and pushes of forged databases. */
export async function open(): Promise<Target> {
  await using parts = new AsyncDisposableStack();
  const records = parts.adopt(await startApplicationDatabase('rowhouse'), (server) => server.stop());
  const config = loadConfig(scratchFolder(), {
    ...records.env,
    ROWHOUSE_WORKERS: '1',
    ROWHOUSE_REQUESTS_PER_MINUTE: '1000000',
  });
  const logged: string[] = [];
  const log = pino({ level: 'error' }, { write: (line) => logged.push(JSON.parse(line).err?.stack ?? line) });
  const platform = parts.adopt(await openPlatform(config, log), (opened) => opened.close());
  const server = createServer(createRemote(platform).handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const session = connect(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  parts.defer(() => {
    session.destroy();
    server.close();
  });
  const authorization = `Basic ${btoa(`admin:${config.defaultUser.password}`)}`;
  const { id: databaseId } = await platform.prisma.database.create({
    data: { name: 'd', visibility: 'private', ownerId: 1 },
  });

  async function send(headers: Record<string, string>, body: Buffer): Promise<{ isOk: boolean; answer: Buffer }> {
    const stream = session.request(headers).end(body);
    const [head, pieces]: [Record<string, unknown>, Buffer[]] = [{}, []];
    for (const event of ['response', 'trailers']) stream.on(event, (fields) => Object.assign(head, fields));
    await new Promise((resolve) =>
      stream
        .on('data', (piece: Buffer) => pieces.push(piece))
        .on('error', () => {})
        .on('close', resolve),
    );
    assert.ok(Number(head[':status']) < 500, `it answered with status ${head[':status']}`);
    return { isOk: head[':status'] === 200 && Number(head['grpc-status'] ?? 0) === 0, answer: Buffer.concat(pieces) };
  }

  const folder = scratchFolder();
  /** A push's three calls and its upload. `change` may replace the bytes of any. */
  async function push(
    chunks: [Address, Uint8Array][],
    root: Address,
    extra: DescMethod[],
    change: (bytes: Buffer) => Buffer,
  ) {
    const [file] = writeTableFiles(folder, chunks);
    const bytes = readFileSync(file.path);
    rmSync(file.path);
    const fields = fieldsFor(root, (await platform.hosted.snapshot(databaseId)).root, file);
    function call(method: DescMethod) {
      const hashes = method === METHODS.streamChunkLocations ? addressBytes(root) : [addressBytes(root)];
      const message = Buffer.from(toBinary(method.input, create(method.input, { ...fields, chunkHashes: hashes })));
      const route = { ':method': 'POST', ':path': `/${ChunkStoreService.typeName}/${method.name}` };
      const body = change(framed(message));
      return send({ ...route, 'content-type': 'application/grpc', authorization }, body);
    }
    for (const method of extra) if (!(await call(method)).isOk) return false;
    const { isOk, answer } = await call(METHODS.getUploadLocations);
    const url = isOk && fromBinary(GetUploadLocsResponseSchema, answer.subarray(5)).locs[0]?.httpPost?.url;
    if (!url) return false;
    const { pathname, search } = new URL(url);
    if (!(await send({ ':method': 'PUT', ':path': pathname + search }, change(bytes))).isOk) return false;
    return (await call(METHODS.addTableFiles)).isOk && (await call(METHODS.commit)).isOk;
  }

  const whole = [...reachableChunks(LIBRARY, [LIBRARY.root()], walkReferences)];
  assert.ok(await push(whole, LIBRARY.root(), [], (bytes) => bytes), 'a sound push was refused');

  /** Changes the nth thing that is sent, and mostly keeps a request's frame whole. */
  function changing(random: Random, nth: number): (bytes: Buffer) => Buffer {
    let sent = 0;
    return (bytes) => {
      if (sent++ !== nth) return bytes;
      const isFrame = bytes[0] === 0 && random.chance(0.9);
      return isFrame ? framed(mutateBytes(random, bytes.subarray(5))) : mutateBytes(random, bytes);
    };
  }

  const running = parts.move();
  return {
    next(random) {
      const { id, store, root, added } = forgeDatabase(random);
      const [method, nth] = [random.pick(Object.values(METHODS)), random.pick([0, 0, 0, 1, 2, 3, 4, -1, -1, -1])];
      async function feed(): Promise<boolean> {
        const chunks = added.map((address): [Address, Uint8Array] => [address, requireChunk(store, address)]);
        const before = await platform.hosted.snapshot(databaseId);
        const isTaken = await push(chunks, root, nth === 0 ? [method] : [], changing(random, nth > 0 ? nth - 1 : nth));
        const [fault] = logged.splice(0);
        if (fault) throw Object.assign(new Error(), { stack: fault });
        await platform.prisma.upload.deleteMany();
        const after = await platform.hosted.snapshot(databaseId);
        if (!isTaken) assert.equal(after.root, before.root, 'a refused push moved the root');
        using hosted = openSnapshot(after);
        for (const _ of reachableChunks(hosted, [after.root], walkReferences));
        return isTaken;
      }
      return { shown: `a forged ${id}, with step ${nth} changed${nth === 0 ? ` (${method.name})` : ''}`, feed };
    },
    [Symbol.asyncDispose]: () => running.disposeAsync(),
  };
}
