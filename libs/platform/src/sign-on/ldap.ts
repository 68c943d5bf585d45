import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { Client, type Entry, escapeFilter, Filter, InvalidCredentialsError, NoSuchObjectError } from 'ldapts';
import type { LdapConfig } from '../config/sign-on-config.ts';
import { type Person, reasonsOf, textsIn } from './person.ts';

const TIMEOUT_MS = 10_000;
/** OpenLDAP's names, and Active Directory's. */
const ATTRIBUTES = ['uid', 'sAMAccountName', 'mail', 'displayName', 'cn', 'memberOf', 'entryUUID', 'objectGUID'];

const attributeOf = (entry: Entry, attribute: string): Entry[string] | undefined =>
  Object.entries(entry).find(([name]) => name.toLowerCase() === attribute.toLowerCase())?.[1];

const textsOf = (entry: Entry, ...attributes: string[]): string[] =>
  attributes.flatMap((attribute) => textsIn(attributeOf(entry, attribute)));

/** `Data, Europe` from `cn=Data\2C Europe,ou=groups`. */
function ownNameIn(dn: string): string {
  const [, escaped = dn] = /^\w+=((?:[^\\,]|\\.)*)/s.exec(dn) ?? [];
  return escaped.replace(/((?:\\[\da-f]{2})+)|\\(.)/gis, (_, hex?: string, character?: string) =>
    hex ? Buffer.from(hex.replaceAll('\\', ''), 'hex').toString() : (character ?? ''),
  );
}

function failing(what: string, remedy: string): (error: unknown) => never {
  return (error) => {
    const reason = error instanceof NoSuchObjectError ? 'there is no such entry' : reasonsOf(error);
    throw new Error(`${what}: ${reason}. Check ${remedy}.`);
  };
}

/** Finds a person with the service's account, then binds as them. Each question has a connection of its own. */
export class Ldap {
  readonly #config: LdapConfig;

  constructor(config: LdapConfig) {
    this.#config = config;
  }

  /** Undefined if there is no such person, or the password is wrong. */
  async personWith(login: string, password: string): Promise<Person | undefined> {
    // A bind with no password is an anonymous one, which succeeds.
    if (!password) return undefined;
    return this.#connected(async (client) => {
      const [entry, another] = await this.#people(client, login);
      if (!entry) return undefined;
      if (another) throw new Error(`Both ${entry.dn} and ${another.dn} match one sign-in. Narrow ldap.user_filter.`);
      const name = textsOf(entry, 'uid', 'sAMAccountName')[0] ?? login;
      const groups = await this.#groups(client, entry, name);
      try {
        await client.bind(entry.dn, password);
      } catch (error) {
        if (error instanceof InvalidCredentialsError) return undefined;
        failing(`${entry.dn} could not be signed in`, "the directory's log")(error);
      }
      const guid = attributeOf(entry, 'objectGUID');
      return {
        provider: 'ldap',
        // A directory's entries keep their ids when its address changes.
        issuer: '',
        subject:
          textsOf(entry, 'entryUUID')[0] ?? (Buffer.isBuffer(guid) ? guid.toString('hex') : entry.dn.toLowerCase()),
        login: name,
        displayName: textsOf(entry, 'displayName', 'cn')[0],
        email: textsOf(entry, 'mail')[0],
        emailVerified: true,
        groups,
      };
    });
  }

  check(): Promise<string> {
    return this.#connected(async (client) => {
      await this.#people(client, 'nobody');
      await this.#groups(client, { dn: this.#config.userBase }, 'nobody');
      return `${this.#config.url} answers, and ${this.#config.userBase} can be searched.`;
    });
  }

  async #people(client: Client, login: string): Promise<Entry[]> {
    const { userBase, userFilter } = this.#config;
    const filter = userFilter.replaceAll('{login}', () => Filter.escape(login));
    const { searchEntries } = await client
      .search(userBase, { filter, attributes: ATTRIBUTES, explicitBufferAttributes: ['objectGUID'], sizeLimit: 2 })
      .catch(failing(`${userBase} could not be searched`, 'ldap.user_base, ldap.user_filter and ldap.bind_dn'));
    return searchEntries;
  }

  async #groups(client: Client, entry: Entry, name: string): Promise<string[]> {
    const { groupBase } = this.#config;
    // Anyone who may make a group elsewhere in the directory could give it a trusted name, so a base narrows the choice.
    if (!groupBase) return textsOf(entry, 'memberOf').map(ownNameIn);
    const filter = escapeFilter`(|(member=${entry.dn})(uniqueMember=${entry.dn})(memberUid=${name}))`;
    const { searchEntries } = await client
      .search(groupBase, { filter, attributes: ['cn'] })
      .catch(failing(`${groupBase} could not be searched`, 'ldap.group_base'));
    return searchEntries.map(({ dn }) => ownNameIn(dn));
  }

  async #connected<Result>(work: (client: Client) => Promise<Result>): Promise<Result> {
    const { url, startTls, caFile, bindDn = '', bindPassword = '' } = this.#config;
    const host = new URL(url).hostname.replace(/^\[|\]$/g, '');
    const tls = { host, servername: isIP(host) ? undefined : host, ca: caFile && readFileSync(caFile) };
    const tlsOptions = url.startsWith('ldaps:') ? tls : undefined;
    const client = new Client({ url, tlsOptions, timeout: TIMEOUT_MS, connectTimeout: TIMEOUT_MS });
    try {
      if (startTls)
        await client
          .startTLS(tls)
          .catch(failing(`StartTLS with ${url} failed`, 'ldap.url, ldap.ca_file and ldap.start_tls'));
      await client.bind(bindDn, bindPassword).catch((error: unknown) => {
        if (!(error instanceof InvalidCredentialsError))
          failing(`${url} could not be used`, 'ldap.url, ldap.ca_file and ldap.bind_dn')(error);
        throw new Error(`The directory does not accept ${bindDn}. Check ldap.bind_dn and ldap.bind_password.`);
      });
      return await work(client);
    } finally {
      await client.unbind().catch(() => undefined);
    }
  }
}
