import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventOutbox } from '@rowhouse/platform';
import { beforeEach, describe, expect, it } from 'vitest';
import type { Client } from './client.ts';
import { FRUIT } from './fruit.ts';
import { readersOf, startMailingInstance, tokenIn } from './outboxes.ts';

const instance = await startMailingInstance();
const { newMail, admin, anonymous, smtp, platform } = instance;
const [owner, author, reviewer, stranger] = await Promise.all(
  ['owner', 'author', 'reviewer', 'stranger'].map(instance.user),
);

let made = 0;
async function privateDatabase(sql?: string, fields = {}) {
  const db = await owner.database(`db${++made}`, sql, { visibility: 'private', ...fields });
  for (const name of ['author', 'reviewer']) await owner.put(`${db}/collaborators/${name}`, { role: 'write' });
  return db;
}

async function issueIn(db: string, fields = {}) {
  return `${db}/issues/${(await author.post(`${db}/issues`, { title: 'Wrong price', ...fields })).issue_number}`;
}

const told = async () => readersOf(await newMail());
const inbox = (user: Client) => user.get('notifications?unread=true');

beforeEach(async () => {
  await newMail();
  await platform.prisma.notification.deleteMany();
});

it("tells those concerned of each step in a pull request's life, with that step's template", async () => {
  const { templatesDir } = platform.config.mail;
  mkdirSync(templatesDir, { recursive: true });
  for (const name of ['pullComment', 'pullCommits', 'pullReview', 'pullState']) {
    writeFileSync(
      join(templatesDir, `${name}.txt`),
      `{{define "${name}Subject"}}${name}: {{.Actor}} {{.Action}}{{end}}`,
    );
  }
  const news = async () => {
    const letters = await newMail();
    return `${[...new Set(letters.map(({ subject }) => subject))]} > ${readersOf(letters)}`;
  };
  const db = await privateDatabase(FRUIT);
  const pull = await author.pull(db, 'fix', 'CREATE TABLE a (id INT PRIMARY KEY)');
  expect(await news()).toBe('pullState: author opened this > owner');
  await author.put(`${pull}/reviewers/reviewer`);
  expect(await news()).toBe('pullReview: author asked for your review > reviewer');
  await reviewer.post(`${pull}/comments`, { body: 'Why?' });
  expect(await news()).toBe('pullComment: reviewer commented > author,owner');
  await author.write(db, 'fix', 'INSERT INTO a VALUES (1)');
  expect(await news()).toBe('pullCommits: author pushed new commits > owner,reviewer');
  await reviewer.post(`${pull}/reviews`, { state: 'approved' });
  expect(await news()).toBe('pullReview: reviewer approved this > author,owner');
  await owner.complete(`${pull}/merge`);
  expect(await news()).toBe('pullState: owner merged this > author,reviewer');
  expect(await inbox(reviewer)).toMatchObject([
    { kind: 'pull', number: 1, state: 'merged', actor: 'owner', action: 'merged this', reason: 'review_requested' },
  ]);
});

it('threads the mail of an issue, and tells an assignee once', async () => {
  const issue = await issueIn(await privateDatabase(), { title: 'a\r\nBcc: x@example.test', body: '<b>Bold</b>' });
  const [opened] = await newMail();
  expect(opened.subject).toBe(`[owner/db${made}] a Bcc: x@example.test (issue #1)`);
  expect(opened.html).toContain('&#60;b&#62;Bold');
  expect(opened.text).toContain(`${instance.url}/repositories/owner/db${made}/issues/1`);
  for (const _ of [1, 2]) await owner.patch(issue, { assignees: ['reviewer'] });
  expect(await newMail()).toMatchObject([{ recipients: ['reviewer@example.test'], references: opened.references }]);
  await author.patch(issue, { state: 'closed' });
  expect(await told()).toEqual(['owner', 'reviewer']);
});

it('follows what each user watches, mutes and wants by mail', async () => {
  const db = await privateDatabase();
  expect([await owner.get(`${db}/watch`), await author.get(`${db}/watch`)]).toEqual([
    { level: 'all' },
    { level: 'participating' },
  ]);
  await reviewer.put(`${db}/watch`, { level: 'all' });
  await owner.put(`${db}/watch`, { level: 'ignore' });
  const issue = await issueIn(db, { body: '@owner' });
  expect(await told()).toEqual(['reviewer']);

  await reviewer.put(`${issue}/subscription`, { subscribed: false });
  await author.post(`${issue}/comments`, { body: 'Muted' });
  await author.post(`${issue}/comments`, { body: 'But a mention gets through, @Reviewer' });
  expect(await newMail()).toMatchObject([{ text: expect.stringContaining('because you were mentioned') }]);
  expect(await reviewer.get(`${issue}/subscription`)).toMatchObject({
    subscribed: false,
    unread_notification: expect.any(Number),
  });

  await reviewer.patch('user/email', { mail_level: 'direct' });
  await issueIn(db);
  expect([await told(), (await inbox(reviewer)).length]).toEqual([[], 2]);
  await reviewer.patch('user/email', { mail_level: 'all' });
});

it("lets only an organization's members mention its teams", async () => {
  await owner.post('organizations', { name: 'lab' });
  await owner.post('organizations/lab/teams', { name: 'editors' });
  await owner.put('organizations/lab/members/stranger');
  await owner.put('organizations/lab/teams/editors/members/stranger');
  const issue = await issueIn(await privateDatabase(undefined, { owner: 'lab' }), { body: '@lab/editors' });
  expect(await told()).toEqual(['owner']);
  await owner.post(`${issue}/comments`, { body: '@lab/editors' });
  expect(await told()).toEqual(['author', 'stranger']);
});

it('marks as read only what the user has seen, and only their own', async () => {
  const db = await privateDatabase();
  const [first] = [await issueIn(db), await issueIn(db), await newMail()];
  const seen = await inbox(owner);
  await author.post(`${first}/comments`, { body: 'More' });
  await newMail();
  await stranger.patch('notifications', { unread: false });
  await owner.patch('notifications', { unread: false, through_id: seen[0].id });
  expect(await inbox(owner)).toMatchObject([{ number: 1, action: 'commented' }]);
  await owner.patch('notifications', { unread: true, ids: [seen[0].id] });
  expect(await owner.get('notifications/count')).toEqual({ unread: 2, invitations: 0, access_requests: 0 });
  expect(await owner.all('notifications?limit=1')).toHaveLength(2);
});

it("unsubscribes by a mail program's own button, or from everything, with no sign-in", async () => {
  const issue = await issueIn(await privateDatabase());
  const [letter] = await newMail();
  const header = letter.headerLines.find(({ key }) => key === 'list-unsubscribe')?.line ?? '';
  const multipart = new FormData();
  multipart.set('List-Unsubscribe', 'One-Click');
  for (const body of [new URLSearchParams('List-Unsubscribe=One-Click'), multipart]) {
    expect((await fetch(/<(.*)>/.exec(header)?.[1] ?? '', { method: 'POST', body })).status).toBe(204);
  }
  await author.post(`${issue}/comments`, { body: 'Anyone?' });
  expect(await told()).toEqual([]);

  const token = tokenIn(letter);
  expect(await anonymous.refusal('POST', `unsubscribe?token=9${token}`)).toMatch(/^404 This link is not whole/);
  await anonymous.post(`unsubscribe?token=${token}&everything=true`);
  expect(await owner.get('user/email')).toMatchObject({ mail_level: 'none' });
  await owner.patch('user/email', { mail_level: 'all' });
});

it('announces an event once, though it waited for a restart and two processes take it', async () => {
  const db = await privateDatabase();
  await instance.withJobsHeld(async () => {
    await issueIn(db);
    const outbox = eventOutbox(platform);
    const events = (await outbox.claim([])) ?? [];
    await Promise.all([1, 2].map(() => outbox.deliver(events, new AbortController().signal)));
  });
  expect(await told()).toEqual(['owner']);
});

describe('a private database', () => {
  it('is not revealed by a mention, nor to an address that is not verified', async () => {
    await platform.prisma.account.updateMany({ where: { name: 'reviewer' }, data: { emailVerified: false } });
    await issueIn(await privateDatabase(), { body: '@stranger @reviewer @admin' });
    expect(await told()).toEqual(['owner']);
    expect([await inbox(stranger), await inbox(admin), (await inbox(reviewer)).length]).toEqual([[], [], 1]);
    await platform.prisma.account.updateMany({ where: { name: 'reviewer' }, data: { emailVerified: true } });
  });

  it('leaves the inbox, and the mail that waits, of whoever loses access', async () => {
    const db = await privateDatabase();
    await owner.patch(db, { visibility: 'public' });
    await stranger.put(`${db}/watch`, { level: 'all' });
    smtp.refusal = 451;
    const issue = await issueIn(db, { title: 'Salaries' });
    expect([await told(), (await inbox(stranger)).length]).toEqual([[], 1]);
    expect(await admin.get('admin/mail')).toMatchObject({
      state: 'failing',
      problem: expect.stringContaining('451'),
      waiting: 2,
    });
    expect(
      JSON.stringify([await admin.get('admin/mail/messages'), await platform.prisma.mail.findMany()]),
    ).not.toContain('Salaries');

    await owner.patch(db, { visibility: 'private' });
    expect([await inbox(stranger), await stranger.get('notifications/count')]).toEqual([
      [],
      { unread: 0, invitations: 0, access_requests: 0 },
    ]);
    smtp.refusal = undefined;
    await admin.post('admin/mail/retry');
    await expect.poll(() => admin.get('admin/mail'), { timeout: 30_000 }).toMatchObject({ state: 'on', waiting: 0 });
    await author.post(`${issue}/comments`, { body: '@stranger' });
    expect(await told()).toEqual(['owner', 'owner']);
  });
});

it('does not retry a recipient that is refused for good', async () => {
  smtp.refusal = 550;
  await issueIn(await privateDatabase());
  await newMail();
  smtp.refusal = undefined;
  const [failed] = await admin.get('admin/mail/messages');
  expect(failed).toMatchObject({ template: 'issueState', status: 'failed', attempts: 1, next_attempt_at: null });
  await admin.post('admin/mail/test', { to: 'admin@example.test' });
  expect(await told()).toEqual(['admin']);
});
