import { setTimeout as sleep } from 'node:timers/promises';
import { type Address, MemoryStore } from '@rowhouse/chunks';
import { branchRef, readCommit } from '@rowhouse/history';
import { fetchRoot, openRemote, parseRemoteUrl, pushRefs, type Remote, RemoteError } from '@rowhouse/remotes';
import type { Random } from '@rowhouse/test-support';
import { createConnection } from 'mysql2/promise';
import { ADD_TO_TALLY, csvOf, insertsOf, querying, SCHEMA, wholeWrites } from './entries.ts';
import { type Ledger, Refused, type Write } from './ledger.ts';
import { PASSWORD, type Site } from './site.ts';

export const DB = '/databases/admin/d';
export const DOLT_BRANCH = 'by-dolt';
export const KINDS = ['push', 'merge', 'edit', 'import', 'sql', 'issue'] as const;
export type Kind = (typeof KINDS)[number];
export const TALLIED: readonly string[] = ['edit', 'sql'];

/** A query of `main`, as a client saw it. */
export interface Read {
  readonly startedAt: number;
  readonly commit: string;
  readonly writes: number;
}

const basic = (user: string): string => `Basic ${btoa(`${user}:${PASSWORD}`)}`;

/** The users of one hosted database. They write to `main` as they like; `release` takes only what was approved. */
export class SiteUsers {
  readonly ledger: Ledger;
  readonly reads: Read[] = [];
  /** Their clone. */
  readonly store: MemoryStore = new MemoryStore();
  readonly #random: Random;
  readonly #tokens = { admin: '', reviewer: '' };

  constructor(ledger: Ledger, random: Random) {
    this.ledger = ledger;
    this.#random = random;
  }

  get admin(): string {
    return `Bearer ${this.#tokens.admin}`;
  }

  async setUp(site: Site): Promise<this> {
    const tokenOf = async (user: string): Promise<string> =>
      (await site.api<{ token: string }>(basic(user), 'POST', '/tokens', { name: 'tests' })).token;
    this.#tokens.admin = await tokenOf('admin');
    const { admin } = this;
    const reviewer = { username: 'reviewer', email: 'reviewer@example.test', password: PASSWORD };
    await site.api(admin, 'POST', '/admin/users', reviewer);
    this.#tokens.reviewer = await tokenOf('reviewer');
    await site.api(admin, 'POST', '/databases', { name: 'd', visibility: 'private' });
    await site.api(admin, 'PUT', `${DB}/collaborators/reviewer`, { role: 'write' });
    await site.operate(admin, `${DB}/sql-writes`, { from_branch: 'main', to_branch: 'main', q: SCHEMA });
    await site.api(admin, 'POST', `${DB}/branches`, { name: 'release', from: { branch: 'main' } });
    const rules = { require_pull_request: true, required_approvals: 1 };
    await site.api(admin, 'PUT', `${DB}/branch-protections/release`, rules);
    return this;
  }

  write(site: Site, kind: Kind): Promise<Write> {
    const place = kind === 'merge' ? 'release' : kind === 'issue' ? 'issues' : 'main';
    const works: Record<Kind, (id: number) => Promise<unknown>> = {
      push: async (id) => this.push(site, 'main', await this.commitOn(await this.fetch(site), 'main', id)),
      merge: (id) => this.#merge(site, id),
      edit: (id) => {
        const q = [...insertsOf(id), ADD_TO_TALLY].join('; ');
        return site.operate(this.admin, `${DB}/sql-writes`, { from_branch: 'main', to_branch: 'main', q });
      },
      import: (id) => this.#import(site, id),
      sql: (id) => this.#commitBySql(site, id),
      issue: (id) => site.api(this.admin, 'POST', `${DB}/issues`, { title: String(id) }),
    };
    return this.ledger.attempt(kind, place, works[kind]);
  }

  /** Queries `main`, and checks the answer against the ledger. */
  async read(site: Site): Promise<void> {
    const startedAt = performance.now();
    type Answer = { rows: string[][]; status: string; message: string; commit_sha: string };
    const path = `${DB}/sql?ref=main&limit=10000&q=SELECT * FROM entries`;
    const { rows, status, message, commit_sha: commit } = await site.api<Answer>(this.admin, 'GET', path);
    if (status !== 'success') throw new Error(message);
    const found = wholeWrites(rows);
    this.ledger.check('main', found, (write) => write.endedAt < startedAt);
    this.ledger.acknowledge(found);
    this.reads.push({ startedAt, commit, writes: found.size });
  }

  connect(site: Pick<Site, 'url' | 'life'>): Promise<Remote> {
    const credentials = { kind: 'password', user: 'admin', password: this.#tokens.admin } as const;
    const signal = AbortSignal.any([site.life.signal]);
    return openRemote(parseRemoteUrl(`${site.url}/admin/d`), { credentials, signal });
  }

  /** Gives the remote's root, once `store` has all of it. */
  async fetch(site: Site, store: MemoryStore = this.store): Promise<Address> {
    await using remote = await this.connect(site);
    return await fetchRoot(remote, store);
  }

  /** A commit in the clone, which adds these writes. */
  commitOn(root: Address, branch: string, ...ids: number[]): Promise<Address> {
    return querying(this.store, root, branch, async (query) => {
      const scripts = ids.map((id) => `${insertsOf(id).join('; ')}; CALL dolt_commit('-Am', 'Write ${id}')`);
      return (await query(scripts.join('; ')))[0][0] as Address;
    });
  }

  async push(site: Pick<Site, 'url' | 'life'>, branch: string, commit: Address): Promise<Address> {
    await using remote = await this.connect(site);
    await pushRefs(this.store, remote, [{ ref: branchRef(branch), to: commit }]).catch((cause: Error) => {
      const isFinal = cause instanceof RemoteError && ['rejected', 'refused'].includes(cause.code);
      throw isFinal ? new Refused(cause.message, { cause }) : cause;
    });
    return commit;
  }

  /** Now and then a commit that nobody reviews is pushed to the branch, at any moment up to the end of the merge. */
  async #merge(site: Site, id: number): Promise<string | undefined> {
    const [branch, random] = [`change-${id}`, this.#random];
    const unreviewed = Object.assign(this.ledger.begin('unreviewed', 'release'), { outcome: 'refused' });
    const root = await this.fetch(site);
    const later = await this.commitOn(root, 'release', id, unreviewed.id);
    const [reviewed] = readCommit(this.store, later).parents;
    await this.push(site, branch, reviewed);
    const pull = { title: String(id), from_branch: { branch_name: branch }, to_branch: { branch_name: 'release' } };
    const { pull_number: number } = await site.api<{ pull_number: number }>(this.admin, 'POST', `${DB}/pulls`, pull);

    const startedAt = performance.now();
    const review = { state: 'approved', commit_sha: reviewed };
    await site.api(`Bearer ${this.#tokens.reviewer}`, 'POST', `${DB}/pulls/${number}/reviews`, review);
    const delay = (performance.now() - startedAt) * random.int(0, 8);
    const intrusion = random.chance(0.5) && sleep(delay).then(() => this.push(site, branch, later).catch(() => {}));
    const options = { method: random.pick(['merge', 'squash']), delete_branch: random.chance(0.5) };
    const head = random.chance(0.5) ? { head_commit_sha: reviewed } : {};
    const merged = sleep(delay * random.next()).then(() =>
      site.operate(this.admin, `${DB}/pulls/${number}/merge`, { ...options, ...head }),
    );
    return merged.finally(() => intrusion);
  }

  async #import(site: Site, id: number): Promise<string | undefined> {
    const csv = csvOf(id);
    type Upload = { token: string; parts: { url: string }[] };
    const size = { content_length: csv.length, num_parts: 1 };
    const { token, parts } = await site.api<Upload>(this.admin, 'POST', `${DB}/imports/uploads`, size);
    await site.api('', 'PUT', parts[0].url, csv);
    const target = { branch_name: 'main', table_name: 'entries', import_operation: 'append' };
    return site.operate(this.admin, `${DB}/imports`, { token, file_name: 'entries.csv', ...target });
  }

  async #commitBySql(site: Site, id: number): Promise<string> {
    site.life.signal.throwIfAborted();
    const address = { host: '127.0.0.1', port: site.sqlPort, database: 'admin/d/main', allowPublicKeyRetrieval: true };
    const connection = await createConnection({
      ...address,
      user: 'admin',
      password: this.#tokens.admin,
      rowsAsArray: true,
    });
    connection.on('error', () => {});
    try {
      for (const sql of ['BEGIN', ...insertsOf(id), ADD_TO_TALLY]) await connection.query(sql);
      const [rows] = await connection.query(`CALL dolt_commit('-am', 'Write ${id}')`);
      return /[0-9a-v]{32}/.exec(JSON.stringify(rows))?.[0] as string;
    } catch (cause) {
      throw (cause as { errno?: number }).errno === 1213 ? new Refused((cause as Error).message, { cause }) : cause;
    } finally {
      connection.destroy();
    }
  }
}
