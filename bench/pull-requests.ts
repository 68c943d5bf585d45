// What a reviewer waits for, on an installed instance, beside the same work in a dolt sql-server.

import { deepStrictEqual, ok, strictEqual } from 'node:assert';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium, type Page } from '@playwright/test';
import { findProgram, InstalledInstance } from '@rowhouse/test-support';
import { dataSet, includes, number, scratchCopy } from './options.ts';
import { inTurn, megabytesOf, Servers, startServer, timeCommand } from './peers.ts';
import { median, rounded, timed } from './report.ts';
import { committedWide } from './wide-table.ts';

const SIZES = [...new Set([10_000, number('rows', 1_000_000)])];
const IDLE_SECONDS = number('idle', 45);
/** Each is a new pull request, so no answer comes from a cache. */
const PULLS = 9;
const CHANGED_ROWS = 10;
const CHANGED_TEXT = 'proposed';
const HASH = "SELECT dolt_hashof_table('wide')";

/** Branches that each change ten scattered rows, one that changes a tenth of all, and a commit on main to merge with. */
function branchedTable(rows: number): Promise<string> {
  const branch = (name: string, condition: string): string[] => [
    `CALL dolt_checkout('-b', '${name}', 'main')`,
    `UPDATE wide SET city = '${CHANGED_TEXT}', amount = amount + 1 WHERE ${condition}`,
    `CALL dolt_commit('-am', '${name}')`,
  ];
  return dataSet(`branches-${rows}`, async (folder) => {
    cpSync(await committedWide(rows), folder, { recursive: true });
    const server = await startServer('rowhouse', folder);
    try {
      await server.time('USE bench', ...branch('large', 'id % 10 = 0'));
      for (let pull = 0; pull < PULLS; pull++) {
        const ids = Array.from({ length: CHANGED_ROWS }, (_, i) => (i * rows) / CHANGED_ROWS + 37 * pull + 1);
        await server.time(...branch(`change${pull}`, `id IN (${ids})`));
      }
      await server.time(
        "CALL dolt_checkout('main')",
        "UPDATE wide SET name = 'renamed' WHERE id = 2",
        "CALL dolt_commit('-am', 'Rename')",
      );
    } finally {
      await server.stop();
    }
  });
}

async function review(instance: InstalledInstance, page: Page, name: string, branch: string, changed: number) {
  const base = `/databases/admin/${name}`;
  const ends = { from_branch: { branch_name: branch }, to_branch: { branch_name: 'main' } };
  const pull = await instance.api<{ pull_number: number }>('POST', `${base}/pulls`, { title: branch, ...ends });
  const path = `${base}/pulls/${pull.pull_number}`;
  await page.goto('about:blank');
  const firstRows = await timed(async () => {
    await page.goto(`${instance.url}/repositories/admin/${name}/pulls/${pull.pull_number}/compare`, {
      waitUntil: 'commit',
    });
    await page.waitForFunction((text) => document.querySelector('table')?.textContent?.includes(text), CHANGED_TEXT);
  });
  const calls = await page.evaluate(() =>
    performance
      .getEntriesByType('resource')
      .filter(({ name }) => /\/api\/.*\/diff/.test(name))
      .map(({ duration }) => duration),
  );
  ok(calls.length > 0, 'The page made no call for its diff');
  const diffCalls = calls.reduce((sum, duration) => sum + duration);
  const rest = await timed(async () => {
    strictEqual((await instance.api<{ rows_modified: number }[]>('GET', `${path}/diff`))[0].rows_modified, changed);
  });
  await page.goto('about:blank');
  return {
    firstRows,
    diffCalls,
    counts: firstRows + rest,
    merge: await timed(() => instance.operate(`${path}/merge`)),
  };
}

async function measure(instance: InstalledInstance, page: Page, rows: number): Promise<object[]> {
  const name = `rows-${rows}`;
  const folder = scratchCopy(await branchedTable(rows));
  await instance.api('POST', '/databases', { name, visibility: 'public' });
  const repository = join(folder, 'bench');
  await timeCommand('rowhouse', repository, ['remote', 'add', 'origin', `${instance.url}/admin/${name}`]);
  await timeCommand('rowhouse', repository, ['push', '--user', 'admin', '--all', 'origin'], {
    DOLT_REMOTE_PASSWORD: instance.password,
  });

  await using dolt = await Servers.start(includes('dolt') ? ['dolt'] : [], () => folder);
  await dolt.run('USE bench');
  async function line(branches: readonly string[], changed: number): Promise<object> {
    const rounds = await inTurn(branches, async (branch) => ({
      ours: await review(instance, page, name, branch, changed),
      diff: await dolt.run(`SELECT * FROM dolt_diff('main...${branch}', 'wide') LIMIT 100`),
      merge: await dolt.run(`CALL dolt_merge('${branch}')`),
    }));
    const middle = (pick: (round: (typeof rounds)[number]) => number): number => rounded(median(rounds.map(pick)));
    return {
      rows,
      changed,
      'first rows': middle(({ ours }) => ours.firstRows),
      'of that, diff calls': middle(({ ours }) => ours.diffCalls),
      counts: middle(({ ours }) => ours.counts),
      merge: middle(({ ours }) => ours.merge),
      ...(includes('dolt') && {
        dolt_diff: middle(({ diff }) => diff[0].ms),
        dolt_merge: middle(({ merge }) => merge[0].ms),
      }),
    };
  }
  const small = Array.from({ length: PULLS }, (_, pull) => `change${pull}`);
  const lines = [await line(small, CHANGED_ROWS), await line(['large'], rows / 10)];
  const merged = await (
    await fetch(`${instance.url}/api/v1alpha1/admin/${name}/main?q=${encodeURIComponent(HASH)}`)
  ).json();
  for (const { rows: expected } of await dolt.run(HASH))
    deepStrictEqual(merged.rows.map(Object.values), expected, "The merged table differs from dolt's");
  return lines;
}

async function idleMegabytes(instance: InstalledInstance): Promise<number> {
  for (const page of ['', 'pulls', 'pulls/1', 'pulls/1/compare']) {
    await (await fetch(`${instance.url}/repositories/admin/rows-${SIZES[0]}/${page}`)).text();
  }
  await sleep(IDLE_SECONDS * 1000);
  return Math.round(megabytesOf(instance.pid, 'VmRSS'));
}

const instance = await InstalledInstance.install();
try {
  const firstStart = await timed(() => instance.start());
  {
    await using browser = await chromium.launch({ executablePath: findProgram('chromium') });
    const page = await browser.newPage();
    console.log('Milliseconds. Rows and counts are timed from opening the page in Chromium.');
    console.table((await inTurn(SIZES, (rows) => measure(instance, page, rows))).flat());
  }
  console.log(`Memory, ${IDLE_SECONDS} s after that work: ${await idleMegabytes(instance)} MB`);
  await instance.stop();
  const restart = await timed(() => instance.start());
  console.log(`Ready after start.sh: ${Math.round(firstStart)} ms the first time, ${Math.round(restart)} ms with data`);
  console.log(`Memory, ${IDLE_SECONDS} s after a start and a few pages: ${await idleMegabytes(instance)} MB`);
} finally {
  await instance.stop();
}
