import { randomBytes } from 'node:crypto';
import { adminPassword, baseUrl } from './instance.ts';

/** Tests share an instance, so what they make has a name of its own. */
export const unique = (stem: string): string => `${stem}-${randomBytes(3).toString('hex')}`;

/** A user, with the API at hand for whatever a test is not about. */
export class Account {
  readonly name: string;
  readonly password: string;
  #authorization: string;

  private constructor(name: string, password: string) {
    this.name = name;
    this.password = password;
    this.#authorization = `Basic ${btoa(`${name}:${password}`)}`;
  }

  static async open(name: string, password: string): Promise<Account> {
    const account = new Account(name, password);
    const { token } = await account.api<{ token: string }>('POST', '/tokens', { name: 'Browser tests' });
    account.#authorization = `Bearer ${token}`;
    return account;
  }

  static admin(): Promise<Account> {
    return Account.open('admin', adminPassword());
  }

  async createUser(role: string): Promise<Account> {
    const [username, password] = [unique(role), randomBytes(12).toString('hex')];
    await this.api('POST', '/admin/users', { username, password, email: `${username}@example.test` });
    return Account.open(username, password);
  }

  /** Resolves to the answer's `data`. Slow work is waited for. */
  async api<Data = unknown>(method: string, path: string, body?: object): Promise<Data> {
    const response = await fetch(`${baseUrl()}/api/v2${path}`, {
      method,
      headers: { authorization: this.#authorization, ...(body && { 'content-type': 'application/json' }) },
      body: body && JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${method} ${path} answered ${response.status}: ${await response.text()}`);
    const { data } = response.status === 204 ? { data: undefined } : await response.json();
    return response.status === 202 ? this.#finished(data.id) : data;
  }

  async #finished<Data>(id: string): Promise<Data> {
    for (;;) {
      const { status, result, error } = await this.api<{ status: string; result: Data; error: { detail: string } }>(
        'GET',
        `/operations/${id}?wait_ms=20000`,
      );
      if (status === 'succeeded') return result;
      if (status === 'failed') throw new Error(error.detail);
    }
  }
}
