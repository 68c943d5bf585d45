import { dirname, join } from 'node:path';
import { makeFolder, readTextIfPresent, replaceFile } from '@rowhouse/chunks';
import type { Admission, Authenticator, Client } from '@rowhouse/mysql-wire';
import type { PasswordCheck } from '@rowhouse/postgres-wire';
import { type AccountRecord, Accounts } from '@rowhouse/sql';
import { translating } from '@rowhouse/versioned-sql';

const FORMAT = 1;

interface AccountsFile {
  readonly format: number;
  readonly accounts: readonly AccountRecord[];
}

function readAccounts(path: string): readonly AccountRecord[] {
  const text = readTextIfPresent(path);
  const file: AccountsFile = text === undefined ? { format: FORMAT, accounts: [] } : JSON.parse(text);
  if (file.format !== FORMAT) throw new Error(`${path} was written by a newer Rowhouse. Upgrade to open it.`);
  return file.accounts;
}

/**
 * The accounts made by CREATE USER, which are kept in the data folder, and the administrator. That one comes from
 * the options at each start, so a password given there always holds, and one that is lost can be replaced.
 */
export function openAccounts(dataDir: string, user: string, password: string): Accounts {
  const path = join(dataDir, '.rowhouse', 'accounts.json');
  const [administrator] = new Accounts({
    administrator: { user, password, host: password === '' ? 'localhost' : '%' },
  }).list();
  const isOther = (account: AccountRecord): boolean => account.user !== user || account.host !== administrator.host;
  return new Accounts({
    store: {
      load: () => [administrator, ...readAccounts(path).filter(isOther)],
      save: (accounts) =>
        translating(() => {
          makeFolder(dirname(path), 0o700);
          replaceFile(path, JSON.stringify({ format: FORMAT, accounts: accounts.filter(isOther) }, null, 2));
        }),
    },
  });
}

function usableAccount(accounts: Accounts, { user, host, tls }: Client): AccountRecord | undefined {
  const account = accounts.match(user, host);
  return !account || account.locked || (account.requireTls && !tls) ? undefined : account;
}

/** PostgreSQL's tools sign in as `postgres`, which is the administrator unless an account has that name. */
export function passwordCheckFor(accounts: Accounts, administrator: string): PasswordCheck {
  return (client, password) => {
    const isAlias = client.user === 'postgres' && !accounts.list().some(({ user }) => user === client.user);
    const account = usableAccount(accounts, isAlias ? { ...client, user: administrator } : client);
    return account && accounts.verifyPassword(account, password) ? { access: accounts.accessFor(account) } : undefined;
  };
}

export function authenticatorFor(accounts: Accounts): Authenticator {
  return (client) => {
    const account = usableAccount(accounts, client);
    if (!account) return { plugin: 'mysql_native_password', checkScramble: () => undefined };
    const admit = (proven: boolean): Admission | undefined =>
      proven ? { access: accounts.accessFor(account) } : undefined;
    return account.plugin === 'mysql_native_password'
      ? {
          plugin: account.plugin,
          checkScramble: (nonce, scramble) => admit(accounts.verifyScramble(account, nonce, scramble)),
        }
      : { plugin: account.plugin, checkPassword: (password) => admit(accounts.verifyPassword(account, password)) };
  };
}
