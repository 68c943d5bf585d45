import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:http2';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { type DescMessage, fromBinary, type MessageShape } from '@bufbuild/protobuf';
import type { Address } from '@rowhouse/chunks';
import { RefMap, RootValue } from '@rowhouse/history';
import { openSnapshot } from '@rowhouse/platform';
import {
  CommitResponseSchema,
  GetUploadLocsResponseSchema,
  StreamChunkLocationsResponseSchema,
} from '@rowhouse/remotes/protocol';
import { Dolt, scratchFolder } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { PASSWORD, useHost } from './host.ts';

/** Every request that dolt made for `PUSHES` and two clones, and the hashes that it reported. Set RECORD_DOLT=1 to record anew. */
const RECORDING = join(import.meta.dirname, 'fixtures', 'dolt-requests.json');

const SETUP = `
  CREATE TABLE plants (id INT PRIMARY KEY, name VARCHAR(40), notes TEXT, INDEX (name));
  INSERT INTO plants VALUES (1, 'fern', NULL), (2, 'moss', REPEAT('damp ', 1000));
  CALL dolt_commit('-Am', 'Add plants');
  CALL dolt_tag('v1');
  CALL dolt_branch('old');
  UPDATE plants SET name = 'lichen' WHERE id = 1;
  CALL dolt_commit('-am', 'Correct a name');`;
const PUSHES = [['main'], ['v1'], ['main:side'], ['--force', 'old:side'], ['old'], [':old']];

interface Recording {
  hashes: { main: string; old: string; plants: string };
  requests: { path: string; body: string }[];
}

const host = useHost();

async function record(url: string): Promise<Recording> {
  const dolt = new Dolt();
  const folder = await dolt.init(`${SETUP} CALL dolt_remote('add', 'origin', '${url}');`);
  const requests: { path: string; parts: Buffer[] }[] = [];
  host.spy = (request) => {
    if (request.method === 'GET') return;
    const entry = { path: request.method === 'PUT' ? 'PUT' : `${request.url}`, parts: [] as Buffer[] };
    const push = request.push.bind(request);
    request.push = (part) => {
      if (part === null) return push(part);
      // A stream is placed at its last message, by when all that it asks for exists.
      if (entry.parts.push(Buffer.from(part)) > 1) requests.splice(requests.indexOf(entry), 1);
      requests.push(entry);
      return push(part);
    };
  };
  const env = { DOLT_REMOTE_PASSWORD: PASSWORD };
  for (const args of PUSHES) await dolt.run(folder, ['push', '--user', 'owner', 'origin', ...args], { env });
  await dolt.run(scratchFolder(), ['clone', url]);
  await dolt.run(scratchFolder(), ['clone', '--depth', '1', url]);
  host.spy = undefined;
  const facts = "SELECT hashof('main') AS main, hashof('old') AS old, dolt_hashof_table('plants') AS plants";
  return {
    hashes: (await dolt.query(folder, facts))[0] as Recording['hashes'],
    requests: requests.map(({ path, parts }) => ({ path, body: Buffer.concat(parts).toString('base64') })),
  };
}

function messagesIn<Schema extends DescMessage>(body: Buffer, schema: Schema): MessageShape<Schema>[] {
  if (body.length === 0) return [];
  const end = 5 + body.readUInt32BE(1);
  return [fromBinary(schema, body.subarray(5, end)), ...messagesIn(body.subarray(end), schema)];
}

it("answers dolt's recorded pushes and clones, and ends with dolt's hashes", async () => {
  if (process.env.RECORD_DOLT) {
    const { id, url } = await host.newDatabase();
    writeFileSync(RECORDING, `${JSON.stringify(await record(url), null, 1)}\n`);
    await host.platform.prisma.database.delete({ where: { id } });
  }
  const { hashes, requests }: Recording = JSON.parse(readFileSync(RECORDING, 'utf8'));
  const database = await host.newDatabase();
  await host.platform.prisma.database.update({ where: { id: database.id }, data: { name: 'db1' } });

  const session = connect(host.origin);
  const headers = {
    ':method': 'POST',
    'content-type': 'application/grpc',
    authorization: `Basic ${btoa(`owner:${PASSWORD}`)}`,
  };
  const links: string[] = [];
  const commits: boolean[] = [];
  for (const { path, body } of requests) {
    const bytes = Buffer.from(body, 'base64');
    if (path === 'PUT') {
      expect((await fetch(`${links.shift()}`, { method: 'PUT', body: bytes })).status).toBe(200);
      continue;
    }
    const call = session.request({ ...headers, ':path': path }).end(bytes);
    const [answer, [trailers]] = await Promise.all([buffer(call), once(call, 'trailers')]);
    expect({ path, status: trailers['grpc-status'] }).toEqual({ path, status: '0' });
    if (path.endsWith('/GetUploadLocations'))
      links.push(`${messagesIn(answer, GetUploadLocsResponseSchema)[0].locs[0].httpPost?.url}`);
    if (path.endsWith('/Commit')) commits.push(messagesIn(answer, CommitResponseSchema)[0].success);
    if (path.endsWith('/StreamChunkLocations')) {
      expect(messagesIn(answer, StreamChunkLocationsResponseSchema).flatMap((part) => part.missingIndexes)).toEqual([]);
    }
  }
  session.close();

  expect(commits).toEqual(PUSHES.map(() => true));
  expect(await database.refs()).toEqual({
    'refs/heads/main': hashes.main,
    'refs/heads/side': hashes.old,
    'refs/tags/v1': expect.any(String),
  });
  await database.verify();
  using store = openSnapshot(await host.platform.hosted.snapshot(database.id));
  const refs = RefMap.load(store, store.root());
  expect(refs.tag('v1')?.commit).toBe(hashes.old);
  expect(RootValue.load(store, refs.branch('main')?.root as Address).table('plants')?.address).toBe(hashes.plants);
});
