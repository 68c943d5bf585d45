import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { apiBreaches } from './promises/api-changes.ts';
import { breaches } from './promises/contract.ts';
import { flagsContract } from './promises/flags.ts';
import { embeddableContract, exportsContract } from './promises/library-exports.ts';

const RELEASES = join(import.meta.dirname, 'promises/fixtures');
const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
const api = () => readJson(CHECKOUT, 'apps/api/openapi.json');

describe('what each release promised still holds for', () => {
  it.each([
    ['the HTTP API', 'openapi.json', api, apiBreaches],
    ['commands, flags and settings', 'flags.json', flagsContract, breaches],
    ["the libraries' exports", 'exports.json', embeddableContract, breaches],
  ])('%s', async (_, file, describePresent, compare) => {
    const present = await describePresent();
    for (const release of readdirSync(RELEASES))
      expect(compare(readJson(RELEASES, release, file), present), release).toEqual([]);
  });
});

describe('a change to the API', () => {
  const ISSUES = '/api/v2/databases/{owner}/{database}/issues';
  const parts = (document) => ({
    paths: document.paths,
    request: document.paths[ISSUES].post.requestBody.content['application/json'].schema,
    issue: document.components.schemas.Issue,
  });

  it.each([
    ['a new route', ({ paths }) => Object.assign(paths, { '/new': paths[ISSUES] }), undefined],
    ['a new option', ({ request }) => Object.assign(request.properties, { due: { type: 'string' } }), undefined],
    ['a looser limit', ({ request }) => request.properties.title.maxLength++, undefined],
    ['a new field', ({ issue }) => issue.required.push('due'), undefined],
    ['a new state', ({ issue }) => issue.properties.state.enum.push('held'), undefined],
    ['a lost route', ({ paths }) => delete paths[ISSUES].post, /POST .*issues is gone/],
    ['a lost parameter', ({ paths }) => paths[ISSUES].get.parameters.pop(), /request.query \w+ is gone/],
    ['a new demand', ({ request }) => request.required.push('body'), /now needs body/],
    ['a stricter limit', ({ request }) => request.properties.title.maxLength--, /title has a stricter maxLength/],
    ['a lost field', ({ issue }) => delete issue.properties.creator, /creator is gone/],
    [
      'a field that may be null',
      ({ issue }) => Object.assign(issue.properties.title, { type: ['string', 'null'] }),
      /title was string/,
    ],
  ])('is judged rightly: %s', (_, change, breach) => {
    const changed = api();
    change(parts(changed));
    expect(apiBreaches(api(), changed)[0]).toEqual(breach && expect.stringMatching(breach));
  });
});

it("a change to a library's exports is judged rightly", () => {
  const source = `
    export interface Options { size?: number; mode: 'a' | 'b' }
    export interface Result { rows: number }
    export declare class Store { read(key: string): Result; close(): void }
    export declare function open(options: Options): Store;`;
  const changes = [
    ['export interface Result', 'export declare const more: 1; $&', undefined],
    ['size?: number', '$&; name?: string', undefined],
    ['rows: number', '$&; bytes: number', undefined],
    ["'b'", "$& | 'c'", undefined],
    ['key: string', '$& | number, fresh?: boolean', undefined],
    ['function open', 'function start', /gone: x open/],
    ['; close(): void', '', /gone: type x Store.close/],
    ['size?: number', '$&; name: string', /Options ! needs name/],
    ['key: string', '$&, fresh: boolean', /read ! needs argument 2/],
    ['rows: number', 'rows: bigint', /rows: number/],
    ['): Result', '$& | undefined', /read\(\) ! may be undefined/],
    [" | 'b'", '', /mode: "b"/],
  ];
  // One program reads them all, since loading the standard library is most of the cost.
  const folder = scratchFolder();
  const files = [source, ...changes.map(([old, now]) => source.replace(old, now))].map((text, i) => {
    writeFileSync(join(folder, `${i}.d.ts`), text);
    return [`v${i}`, join(folder, `${i}.d.ts`)];
  });
  const all = exportsContract(Object.fromEntries(files));
  const only = (lines, i) =>
    lines.filter((line) => line.includes(`v${i} `)).map((line) => line.replace(`v${i} `, 'x '));
  const version = (i) => ({ offers: only(all.offers, i), demands: only(all.demands, i) });
  const verdicts = changes.map((_, i) => breaches(version(0), version(i + 1)).join('\n') || undefined);
  expect(verdicts).toEqual(changes.map(([, , breach]) => breach && expect.stringMatching(breach)));
});
