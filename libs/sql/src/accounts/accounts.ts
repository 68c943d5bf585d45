import type { Access } from '../engine/access.ts';
import type { AccountName } from '../parser/index.ts';
import { type AccountRecord, GRANT_OPTION, type Grant, newAccount, PRIVILEGES, sameAccount } from './account.ts';
import { makeVerifier, matchesPassword, matchesScramble } from './passwords.ts';

/** Where accounts are kept between runs. */
export interface AccountStore {
  /** `undefined` until something was saved. */
  load(): readonly AccountRecord[] | undefined;
  /** Returns once the accounts are durable. If it throws, the change does not happen. */
  save(accounts: readonly AccountRecord[]): void;
}

export interface AccountsOptions {
  readonly store?: AccountStore;
  /** The first account, which may do everything, unless the store has accounts already. By default `root@localhost` with no password. */
  readonly administrator?: AccountName & { readonly password: string };
}

const LOOPBACK = ['localhost', '127.0.0.1', '::1'];

/** `%` and `_` as in LIKE, ignoring case. Each step only moves forward, so no pattern is slow. */
function matchesPattern(pattern: string, text: string): boolean {
  const characters = [...text.toLowerCase()];
  let reached = [true, ...characters.map(() => false)];
  for (const [part] of pattern.toLowerCase().matchAll(/\\?./gsu)) {
    const first = reached.indexOf(true);
    if (first < 0) return false;
    const before = reached;
    reached = before.map((_, at) =>
      part === '%'
        ? at >= first
        : at > 0 && before[at - 1] && (part === '_' || part.replace(/^\\(?=.)/s, '') === characters[at - 1]),
    );
  }
  return reached[characters.length];
}

/** A grant on a database covers its revisions, `db/branch`. */
function coversDatabase({ database, object }: Grant, name: string): boolean {
  if (database === undefined) return true;
  const wanted = name.toLowerCase();
  return [wanted, wanted.split(/[/@]/)[0]].some((candidate) =>
    object === undefined ? matchesPattern(database, candidate) : database.toLowerCase() === candidate,
  );
}

const coversObject = ({ object }: Grant, name: string | undefined): boolean =>
  object === undefined || object.toLowerCase() === name?.toLowerCase();

/** A server's users and roles. */
export class Accounts {
  readonly #store: AccountStore | undefined;
  #records: readonly AccountRecord[];

  constructor({ store, administrator = { user: 'root', host: 'localhost', password: '' } }: AccountsOptions = {}) {
    this.#store = store;
    const verifier = makeVerifier('mysql_native_password', administrator.password);
    this.#records = store?.load() ?? [
      { ...newAccount(administrator), verifier, grants: [{ privileges: [...PRIVILEGES.server, GRANT_OPTION] }] },
    ];
  }

  list(): readonly AccountRecord[] {
    return this.#records;
  }

  replace(records: readonly AccountRecord[]): void {
    this.#store?.save(records);
    this.#records = records;
  }

  find(name: AccountName): AccountRecord | undefined {
    return this.#records.find((account) => sameAccount(account, name));
  }

  /** The account that a client at this address signs in to: the one whose host is most exact. The server checks `locked` and `requireTls`. */
  match(user: string, address: string): AccountRecord | undefined {
    const plain = address.replace(/^::ffff:/, '');
    const hosts = LOOPBACK.includes(plain) ? LOOPBACK : [plain];
    const exactness = ({ host }: AccountRecord): number => (/[%_]/.test(host) ? host.search(/[%_]/) : 1000);
    return this.#records
      .filter((account) => account.user === user && hosts.some((host) => matchesPattern(account.host, host)))
      .sort((a, b) => exactness(b) - exactness(a))[0];
  }

  /** Checks a mysql_native_password client's answer to the nonce. */
  verifyScramble({ plugin, verifier }: AccountRecord, nonce: Uint8Array, scramble: Uint8Array): boolean {
    return plugin === 'mysql_native_password' && matchesScramble(verifier, nonce, scramble);
  }

  verifyPassword({ plugin, verifier }: AccountRecord, password: string): boolean {
    return matchesPassword(plugin, verifier, password);
  }

  /** The account, then every role that it holds, directly or not. */
  withRoles(name: AccountName): AccountRecord[] {
    const held = new Set([this.find(name)]);
    for (const account of held) {
      for (const role of account?.roles ?? []) held.add(this.find(role));
    }
    return [...held].filter((account) => account !== undefined);
  }

  /** Follows later changes: a revoked privilege is gone at the session's next statement. */
  accessFor(name: AccountName): Access {
    let seen: { readonly records: readonly AccountRecord[]; readonly grants: readonly Grant[] } | undefined;
    const grants = (): readonly Grant[] => {
      if (seen?.records !== this.#records)
        seen = { records: this.#records, grants: this.withRoles(name).flatMap((account) => account.grants) };
      return seen.grants;
    };
    return {
      account: `${name.user}@${name.host}`,
      allows: (privilege, database, object) =>
        grants().some(
          (grant) =>
            grant.privileges.includes(privilege) &&
            coversObject(grant, object) &&
            (database === undefined ? grant.database === undefined : coversDatabase(grant, database)),
        ),
      sees: (database, object) =>
        grants().some(
          (grant) =>
            grant.privileges.some((privilege) => PRIVILEGES.database.includes(privilege)) &&
            coversDatabase(grant, database) &&
            (object === undefined || coversObject(grant, object)),
        ),
    };
  }
}
