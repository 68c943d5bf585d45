/** Enough of a browser to sign on: it keeps cookies, follows redirects, and posts a provider's form. */
export class Browser {
  readonly cookies = new Map<string, string>();

  constructor(private readonly url: string) {}

  async fetch(url: string, init: RequestInit = {}): Promise<Response> {
    const cookie = [...this.cookies].map(([name, value]) => `${name}=${value}`).join('; ');
    const response = await fetch(new URL(url, this.url), {
      ...init,
      redirect: 'manual',
      headers: { cookie, ...init.headers },
    });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
      if (value) this.cookies.set(name, value);
      else this.cookies.delete(name);
    }
    return response;
  }

  async api(method: string, path: string, body?: object) {
    const headers = { origin: this.url, 'content-type': 'application/json' };
    const response = await this.fetch(`/api/v2/${path}`, { method, headers, body: JSON.stringify(body) });
    return { status: response.status, ...(response.status === 204 ? {} : ((await response.json()) as object)) } as {
      status: number;
      detail?: string;
      // biome-ignore lint/suspicious/noExplicitAny: tests read JSON as a script would.
      data?: any;
    };
  }

  /** Goes through the provider's pages, and gives the request that would bring its answer back. */
  async answerFrom(start: string): Promise<Answer> {
    let url = start;
    while (!url.startsWith(this.url)) {
      const response = await this.fetch(url);
      const location = response.headers.get('location');
      if (!location) return formIn(await response.text());
      url = new URL(location, url).href;
    }
    return { url };
  }

  /** Gives the page that the instance then sends the browser to. */
  async bring({ url, form }: Answer): Promise<string> {
    const post = form && { method: 'POST', body: form, headers: { origin: 'http://provider.test' } };
    return (await this.fetch(url, post)).headers.get('location') ?? '';
  }

  /** The name that it is signed in under, or else why it is not. */
  async outcome(): Promise<string> {
    const failure = this.cookies.get('rowhouse_sign_on_failure');
    return failure ? decodeURIComponent(failure) : (await this.api('GET', 'session')).data?.username;
  }

  async begin(provider: string, path = 'sign-on', fields: object = {}): Promise<Answer> {
    const { data, detail } = await this.api('POST', path, { provider, ...fields });
    if (!data) throw new Error(detail);
    return this.answerFrom(data.url);
  }

  async signOn(...args: Parameters<Browser['begin']>): Promise<string> {
    await this.bring(await this.begin(...args));
    return this.outcome();
  }
}

export interface Answer {
  url: string;
  form?: URLSearchParams;
}

function formIn(page: string): Answer {
  const [, url] = /action="([^"]+)"/.exec(page) ?? [];
  if (!url) throw new Error(`The provider said: ${page}`);
  const fields = [...page.matchAll(/name="(\w+)" value="([^"]*)"/g)].map(([, name, value]): [string, string] => [
    name,
    value,
  ]);
  return { url, form: new URLSearchParams(fields) };
}
