// biome-ignore-all lint/suspicious/noExplicitAny: tests read JSON as a script would.
import { expect } from 'vitest';
import { z } from 'zod';
import type { Route } from '../src/contract/route.ts';
import { routesByTag } from '../src/contract/routes.ts';

export const ROUTES = Object.values(routesByTag).flatMap((routes) => Object.entries<Route>(routes));

const MATCHERS = ROUTES.map(([, route]) => ({
  route,
  pattern: new RegExp(`^${route.path.replace(/\{\w+\*\}/, '.*').replace(/\{\w+\}/g, '[^/]+')}$`),
})).sort((a, b) => Number(a.route.path.includes('*')) - Number(b.route.path.includes('*')));

const reviveTimes = (key: string, value: unknown) =>
  /_at$|^date$/.test(key) && typeof value === 'string' ? new Date(value) : value;

export interface Answer {
  status: number;
  headers: Headers;
  text: string;
  body: any;
}

/** Calls the API over HTTP, and holds every answer to the contract. A path without a leading slash is under /api/v2. */
export class Client {
  constructor(
    readonly url: string,
    readonly headers: Record<string, string>,
    readonly name: string,
    private readonly faults: string[],
  ) {}

  async send(method: string, path: string, body?: unknown, headers: Record<string, string> = {}): Promise<Answer> {
    const url = new URL(path, `${this.url}/api/v2/`);
    const type: Record<string, string> = body === undefined ? {} : { 'content-type': 'application/json' };
    const sent = typeof body === 'string' ? body : JSON.stringify(body);
    const response = await fetch(url, {
      method,
      headers: { ...type, ...this.headers, ...headers },
      body: sent,
      redirect: 'manual',
    });
    const text = Buffer.from(await response.arrayBuffer()).toString();
    const isJson = response.headers.get('content-type')?.includes('json');
    if (response.status >= 500) this.faults.push(`${method} ${path}: ${text}`);
    const matched = MATCHERS.find(({ route, pattern }) => route.method === method && pattern.test(url.pathname));
    const { returns: shape, produces } = matched?.route ?? {};
    const media = response.headers.get('content-type') ?? '';
    if (response.ok && produces && ![produces].flat().some((one) => media.startsWith(one.replace('*', ''))))
      this.faults.push(`${method} ${path}: the contract does not list ${media}`);
    const checked = response.ok && shape ? shape.safeParse(JSON.parse(text, reviveTimes)) : undefined;
    if (checked?.error) this.faults.push(`${method} ${path}: ${z.prettifyError(checked.error)}`);
    return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
  }

  /** The whole body of an answer that must succeed. */
  async ok(method: string, path: string, body?: unknown): Promise<any> {
    const answer = await this.send(method, path, body);
    expect(answer.status, `${method} ${path}: ${answer.text}`).toBeLessThan(300);
    return answer.body;
  }

  get = async (path: string): Promise<any> => (await this.ok('GET', path)).data;
  post = async (path: string, body: unknown = {}): Promise<any> => (await this.ok('POST', path, body))?.data;
  put = async (path: string, body: unknown = {}): Promise<any> => (await this.ok('PUT', path, body))?.data;
  patch = async (path: string, body: unknown): Promise<any> => (await this.ok('PATCH', path, body))?.data;
  delete = (path: string): Promise<void> => this.ok('DELETE', path);

  /** `404 There is no ...`, for matching both at once. */
  async refusal(method: string, path: string, body?: unknown): Promise<string> {
    const answer = await this.send(method, path, body);
    return `${answer.status} ${answer.body?.detail ?? answer.body?.message}`;
  }

  /** Every item of a list, page by page. */
  async all(path: string): Promise<any[]> {
    const items: any[] = [];
    for (let token = ''; token !== null; ) {
      const page = await this.ok('GET', `${path}${path.includes('?') ? '&' : '?'}page_token=${token}`);
      items.push(...page.data);
      token = page.meta.next_page_token;
    }
    return items;
  }

  ended = ({ href }: { href: string }): Promise<any> => this.get(`${href}?wait_ms=30000`);

  /** Starts an operation, and gives it once it has ended. */
  async operate(path: string, body: unknown = {}): Promise<any> {
    return this.ended(await this.post(path, body));
  }

  /** The result of an operation that must succeed. */
  async complete(path: string, body: unknown = {}): Promise<any> {
    const operation = await this.operate(path, body);
    expect(operation).toMatchObject({ status: 'succeeded', error: null });
    return operation.result;
  }

  /** Makes a database whose `main` has run `sql`, and gives its path. */
  async database(name: string, sql?: string, fields: object = {}): Promise<string> {
    const { owner } = await this.post('databases', { name, visibility: 'public', ...fields });
    const path = `databases/${owner}/${name}`;
    if (sql) await this.write(path, 'main', sql);
    return path;
  }

  /** Commits on `branch`, which starts from `main` if it is new. Gives the commit. */
  async write(database: string, branch: string, q: string): Promise<string> {
    return (await this.complete(`${database}/sql-writes`, { from_branch: 'main', to_branch: branch, q })).commit_sha;
  }

  async rows(database: string, q: string, ref = 'main'): Promise<(string | null)[][]> {
    const result = await this.post(`${database}/sql`, { ref, q, binary: 'hex' });
    expect(result).toMatchObject({ status: 'success', message: '' });
    return result.rows;
  }

  /** Opens a pull request into `main`, after committing `sql` on its branch. Gives its path. */
  async pull(database: string, branch: string, sql?: string, fields: object = {}): Promise<string> {
    if (sql) await this.write(database, branch, sql);
    const branches = { from_branch: { branch_name: branch }, to_branch: { branch_name: 'main' } };
    const { pull_number } = await this.post(`${database}/pulls`, { title: `Change ${branch}`, ...branches, ...fields });
    return `${database}/pulls/${pull_number}`;
  }
}
