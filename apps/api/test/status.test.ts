import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { Tally } from '../../../libs/platform/src/status/tally.ts';
import { FRUIT } from './fruit.ts';
import { startMailingInstance } from './outboxes.ts';

const LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="240" height="32"/>';
const logoFile = join(scratchFolder(), 'logo');
writeFileSync(logoFile, LOGO);
const instance = await startMailingInstance({ ROWHOUSE_LOGO: logoFile, ROWHOUSE_COLOR_BUTTON_1: '255, 214, 0' });
const { admin, anonymous, platform } = instance;

const sum = (counts: number[]) => counts.reduce((total, count) => total + count);
const totals = ({ counts, failed }: { counts: number[]; failed: number[] }) => [sum(counts), sum(failed)];

it("shows the administrator's logo and colours on the pages and in mail", async () => {
  const logo = await anonymous.send('GET', 'instance/logo');
  expect([logo.text, logo.headers.get('content-type')]).toEqual([LOGO, 'image/svg+xml']);
  expect(logo.headers.get('content-security-policy')).toMatch(/default-src 'none'.*sandbox/);
  const { text } = await anonymous.send('GET', 'instance/style.css');
  for (const token of ['--button: #ffd600', '--on-button: #000000', '--logo: url("/api/v2/instance/logo")'])
    expect(text).toContain(token);
  await anonymous.post('password-resets', { username: 'admin' });
  const [{ html }] = await instance.newMail();
  expect(html).toContain(`<img src="${instance.url}/api/v2/instance/logo"`);
  expect(html).toContain('background:#ffd600;color:#000000');
});

it('counts what the instance does', async () => {
  const db = await admin.database('counted', FRUIT);
  await admin.operate(`${db}/sql-writes`, { from_branch: 'main', to_branch: 'main', q: 'DROP TABLE absent' });
  for (const q of ['SELECT 1', 'SELECT 2', 'SELECT nothing']) await admin.post(`${db}/sql`, { q });
  const before = await admin.get('admin/status');
  await anonymous.send('GET', '/healthz');
  const status = await admin.get('admin/status');
  expect([status.queries, status.jobs, status.mail].map(totals)).toEqual([
    [3, 1],
    [2, 1],
    [1, 0],
  ]);
  expect(sum(status.requests.counts) - sum(before.requests.counts)).toBe(1);
  expect(status).toMatchObject({ users: 1, databases: 1, step_seconds: 1800, mail_problem: null });
  expect([status.storage_bytes[0], status.storage_bytes.at(-1)]).toEqual([null, (await admin.get(db)).size_bytes]);
});

it("adds up replicas' counts, each in its own step", async () => {
  const { starts_at, step_seconds } = await admin.get('admin/status?period=7d');
  const inStep = (step: number) => Date.parse(starts_at) + (step + 0.5) * step_seconds * 1000;
  for (const ms of [10, 30]) {
    const replica = new Tally(platform.prisma, platform.log);
    replica.count('pushes', ms, ms > 10, inStep(3));
    replica.count('pushes', 999, false, inStep(-1));
    await replica.save();
  }
  await platform.prisma.job.updateMany({ data: { createdAt: new Date(inStep(5)) } });
  const { pushes, jobs } = await admin.get('admin/status?period=7d');
  expect([pushes.counts[3], pushes.failed[3], sum(pushes.counts), pushes.mean_ms, jobs.counts[5]]).toEqual([
    2, 1, 2, 20, 2,
  ]);
});
