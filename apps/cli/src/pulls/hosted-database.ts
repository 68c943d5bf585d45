import { authorizationFor } from '@rowhouse/remotes';
import { openRepository } from '../repository/local-engine.ts';
import { findRepository, home } from '../repository/settings.ts';
import { type CommandLine, UsageError } from '../terminal/command.ts';
import { printable } from '../terminal/output.ts';

export interface Answer<Data, Meta = object> {
  readonly data: Data;
  readonly meta: Meta & { readonly next_page_token?: string | null };
}

export interface DatabaseName {
  readonly owner: string;
  readonly name: string;
}

async function remoteUrl(remote: string): Promise<string> {
  if (remote.includes('://')) return remote;
  if (!findRepository()) throw new UsageError("Run this in a clone, or give the database's URL with --remote.");
  await using engine = await openRepository('read');
  const url = engine.repository.settings.remotes[remote]?.url;
  if (url) return url;
  throw new Error(`There is no remote ${remote}. 'rowhouse remote' lists them.`);
}

/** A database on an instance, reached through its HTTP API. */
export class HostedDatabase {
  readonly name: DatabaseName;
  readonly #url: URL;
  readonly #user: string | undefined;

  /** `remote` is a remote's name or a URL. */
  static async open(line: CommandLine, remote: string = line.value('remote') ?? 'origin'): Promise<HostedDatabase> {
    const text = await remoteUrl(remote);
    const url = URL.parse(text);
    const [, owner, name] = /^\/(?:repositories\/)?([\w-]+)\/([\w-]+)\/?$/.exec(url?.pathname ?? '') ?? [];
    if (url?.protocol.startsWith('http') && name) return new HostedDatabase(url, { owner, name }, line.value('user'));
    throw new Error(`${text} is not a database on an instance. Its URL should look like http://HOST:PORT/OWNER/NAME.`);
  }

  private constructor(url: URL, name: DatabaseName, user: string | undefined) {
    this.#url = url;
    this.name = name;
    this.#user = user;
  }

  page(path: string): string {
    return `${this.#url.origin}/repositories/${this.name.owner}/${this.name.name}/${path}`;
  }

  /** `path` follows the database's own, unless it starts with `/api/`. */
  async call<Data, Meta = object>(method: string, path: string, body?: object): Promise<Answer<Data, Meta>> {
    const { origin } = this.#url;
    const url =
      origin + (path.startsWith('/api/') ? path : `/api/v2/databases/${this.name.owner}/${this.name.name}${path}`);
    const headers = { 'content-type': 'application/json', authorization: this.#authorization() };
    const response = await fetch(url, { method, headers, body: JSON.stringify(body), redirect: 'error' }).catch(
      (error: Error) => {
        throw new Error(
          `Cannot reach ${origin}: ${(error.cause as Error | undefined)?.message || error.message}. Check that it is running.`,
        );
      },
    );
    const answer = (await response.json().catch(() => undefined)) as
      | (Answer<Data, Meta> & { detail?: string })
      | undefined;
    if (response.ok && answer) return answer;
    const remedy = response.status === 401 ? ` Run 'rowhouse login ${origin}', or set ROWHOUSE_TOKEN.` : '';
    throw new Error(
      printable(answer?.detail ?? `${origin} answered with status ${response.status}. Is it a Rowhouse?`) + remedy,
    );
  }

  /** `path` has a query already. */
  async *pages<Item, Meta = object>(path: string): AsyncGenerator<Answer<Item[], Meta>> {
    for (let token: string | null | undefined = ''; typeof token === 'string'; ) {
      const page: Answer<Item[], Meta> = await this.call('GET', `${path}&page_token=${encodeURIComponent(token)}`);
      yield page;
      token = page.meta.next_page_token;
    }
  }

  #authorization(): string {
    if (process.env.ROWHOUSE_TOKEN && this.#user === undefined) return `Bearer ${process.env.ROWHOUSE_TOKEN}`;
    const credentials = home.credentials(this.#user);
    return credentials ? authorizationFor(credentials, this.#url.hostname) : '';
  }
}
