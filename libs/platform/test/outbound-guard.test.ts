// Requests here go only to this file's own loopback servers. Other addresses meet only `permits`, which has no network.
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { startReceiver } from '@rowhouse/test-support/receivers';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { permits } from '../src/outbound/address-rules.ts';
import { OutboundGuard } from '../src/outbound/outbound-guard.ts';

describe('address rules', () => {
  const PRIVATE =
    '127.0.0.1 10.1.2.3 172.16.0.1 192.168.0.1 100.64.0.1 ::1 fc00::1 ::ffff:10.0.0.1 64:ff9b::a00:1'.split(' ');
  const SPECIAL =
    '0.0.0.0 169.254.1.1 224.0.0.1 255.255.255.255 198.18.0.1 :: fe80::1 ff02::1 2002:a00:1:: 2001::1 64:ff9b:1::1 x'.split(
      ' ',
    );
  const PUBLIC = '11.0.0.1 172.32.0.1 2a00::1 ::ffff:11.0.0.1 64:ff9b::b00:1'.split(' ');
  const permitted = (allowed: string[]) =>
    [...PRIVATE, ...SPECIAL, ...PUBLIC].filter((one) => permits(allowed, 'host', one));

  it.each([
    [[], []],
    [['private'], PRIVATE],
    [['10.0.0.0/8'], ['10.1.2.3', '::ffff:10.0.0.1', '64:ff9b::a00:1']],
    [['0:0::1', 'other'], ['::1']],
  ])('with %j allow public addresses and no more than they name', (allowed, extra) => {
    expect(permitted(allowed)).toEqual([...extra, ...PUBLIC]);
  });
});

const [outer, inner] = [await startReceiver(), await startReceiver()];
afterAll(() => [outer.stop(), inner.stop()]);
const resolved: string[] = [];
beforeEach(() => {
  for (const list of [outer.requests, inner.requests, resolved]) list.length = 0;
});

const guard = new OutboundGuard(['allowed.test', 'other.test'], async (host) => {
  resolved.push(host);
  return [{ address: '127.0.0.1', family: 4 }];
});

const post = (url: string, more = {}) =>
  guard.request(url, { method: 'POST', body: 'rows', signal: AbortSignal.timeout(30_000), ...more });
const OUTER = `http://allowed.test:${outer.port}`;

function redirect(status: number, location: string) {
  outer.respond = (_, response) => response.writeHead(status, { location }).end();
}

const SPELLINGS = [
  '127.0.0.1',
  '127.1',
  '2130706433',
  '0x7f000001',
  '[::ffff:127.0.0.1]',
  'inner.test',
  'allowed.test@inner.test',
];

it.each(SPELLINGS)('refuses %s, directly and after a redirect', async (host) => {
  const url = `http://${host}:${inner.port}/`;
  await expect(post(url)).rejects.toThrow(/is a private address.*ROWHOUSE_OUTBOUND_ALLOW/);
  redirect(307, url);
  await expect(post(OUTER)).rejects.toThrow('is a private address');
  expect([outer.requests.length, inner.requests.length]).toEqual([1, 0]);
});

it('resolves a name once for each connection, so that it cannot change between check and use', async () => {
  outer.respond = (_, response) => response.end('Thanks');
  expect([await text(await post(OUTER)), await text(await post(OUTER))]).toEqual(['Thanks', 'Thanks']);
  expect(resolved).toEqual(['allowed.test', 'allowed.test']);
});

it.each([
  [302, 'POST', 'rows'],
  [308, 'POST', 'rows'],
  [303, 'GET', ''],
])('follows a %i, and keeps credentials from another origin', async (status, method, body) => {
  redirect(status, `http://other.test:${inner.port}/next`);
  await text(await post(OUTER, { credentials: { authorization: 'secret' }, body: () => Readable.from(['ro', 'ws']) }));
  expect(outer.requests[0].headers.authorization).toBe('secret');
  expect(inner.requests).toMatchObject([{ method, body, path: '/next' }]);
  expect(inner.requests[0].headers.authorization).toBeUndefined();
});

it('gives up on a loop, another scheme, and a deadline', async () => {
  redirect(307, '/again');
  await expect(post(OUTER)).rejects.toThrow('redirected more than 5 times');
  redirect(307, 'data:text/plain,rows');
  await expect(post(OUTER)).rejects.toThrow('is not a web address');
  const deadline = new AbortController();
  outer.respond = () => deadline.abort();
  await expect(post(OUTER, { signal: deadline.signal })).rejects.toMatchObject({ code: 'ABORT_ERR' });
});
