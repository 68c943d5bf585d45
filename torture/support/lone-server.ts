import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BareStore, ZERO_ADDRESS } from '@rowhouse/chunks';
import { RefMap } from '@rowhouse/history';
import { freePort, type Random, scratchFolder } from '@rowhouse/test-support';
import { DataFolder, type Repository } from '@rowhouse/versioned-sql';
import { type Connection, createConnection } from 'mysql2/promise';
import { FaultyDisk } from '../disk/faulty-disk.ts';
import { unlessAssertion } from './clients.ts';
import { insertsOf, requireSound, SCHEMA, wholeWrites, writesAt } from './entries.ts';
import { type IsDue, Ledger, Refused, type Write } from './ledger.ts';
import { Program } from './program.ts';

const transaction = (id: number): string => `BEGIN; ${insertsOf(id).join('; ')}`;
const idsIn = (text: string, prefix: string): Set<number> =>
  new Set(text.matchAll(new RegExp(`\\b${prefix}_(\\d+)`, 'g')).map(([, id]) => Number(id)));

/** `rowhouse sql-server` on a faulty disk, and what its clients do. */
export class LoneServer implements AsyncDisposable {
  readonly disk: FaultyDisk = new FaultyDisk();
  readonly ledger: Ledger = new Ledger(() => this.disk.now());
  program!: Program;
  #port = 0;

  /** Each kind of write: its place, and its SQL. */
  readonly #kinds: Readonly<Record<string, readonly [string, (id: number) => string]>> = {
    transaction: ['main', (id) => `${transaction(id)}; COMMIT`],
    commit: ['main', (id) => `${transaction(id)}; CALL dolt_commit('-Am', 'Write ${id}')`],
    merge: [
      'release',
      (id) => `CALL dolt_branch('b${id}', 'release'); USE \`d/b${id}\`; ${transaction(id)};
        CALL dolt_commit('-Am', 'Write ${id}'); USE \`d/release\`; CALL dolt_merge('b${id}')`,
    ],
    gc: ['main', (id) => `CALL dolt_gc(); ${transaction(id)}; COMMIT`],
    backup: [
      'backup',
      (id) => `CALL dolt_tag('backup_${id}', 'main'); CALL dolt_backup('sync-url', '${this.#backupUrl}')`,
    ],
    create: ['databases', (id) => `CREATE DATABASE made_${id}`],
    clone: [
      'databases',
      (id) => `CALL dolt_backup('sync-url', '${this.#backupUrl}'); CALL dolt_clone('${this.#backupUrl}', 'made_${id}')`,
    ],
    drop: ['dropped', (id) => `CREATE DATABASE gone_${id}; DROP DATABASE gone_${id}`],
    user: ['users', (id) => `CREATE USER user_${id}`],
  };
  readonly kinds: readonly string[] = Object.keys(this.#kinds);
  readonly #backupUrl = `file://${this.disk.root}/backups/d`;

  static async create(): Promise<LoneServer> {
    const server = new LoneServer();
    await server.start();
    await server.run(
      `CREATE DATABASE d; USE d; ${SCHEMA}; CALL dolt_commit('-Am', 'Tables'); CALL dolt_branch('release')`,
      undefined,
    );
    return server;
  }

  async start(): Promise<void> {
    this.#port = await freePort();
    const args = ['sql-server', '--data-dir', join(this.disk.root, 'srv', 'data'), '--port', String(this.#port)];
    this.program = await new Program(args, { ...this.disk.env, DOLT_ROOT_PATH: scratchFolder() }).ready();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.program.kill();
  }

  async run(sql: string, database: string | undefined): Promise<unknown[][]> {
    const options = { host: '127.0.0.1', port: this.#port, user: 'root', multipleStatements: true, rowsAsArray: true };
    const connection: Connection = await createConnection({ ...options, database });
    connection.on('error', () => {});
    try {
      return (await connection.query(sql))[0] as unknown[][];
    } finally {
      connection.destroy();
    }
  }

  write(kind: string): Promise<Write> {
    const [place, sqlOf] = this.#kinds[kind];
    return this.ledger.attempt(kind, place, (id) =>
      this.run(sqlOf(id), 'd').catch((error: Error & { sqlMessage?: string }) => {
        // Only these two are one transaction, which an error undoes unless it says otherwise.
        const isUndone =
          ['transaction', 'commit'].includes(kind) && error.sqlMessage && !/may or may not/.test(error.message);
        throw isUndone ? new Refused(error.message, { cause: error }) : error;
      }),
    );
  }

  /** Mostly transactions, as real clients send. */
  act(random: Random): Promise<unknown> {
    if (random.chance(0.15)) return this.read().catch(unlessAssertion);
    return this.write(random.chance(0.6) ? 'transaction' : random.pick(this.kinds));
  }

  /** Checks what the running server shows against the ledger. */
  async read(): Promise<void> {
    const startedAt = performance.now();
    const found = wholeWrites(await this.run('SELECT * FROM entries', 'd'));
    this.ledger.check('main', found, (write) => write.endedAt < startedAt);
    this.ledger.acknowledge(found);
  }

  /** Opens a copy of the disk as a restart would, and checks all of it against the ledger. */
  async audit(image: string, isDue?: IsDue): Promise<void> {
    const { ledger } = this;
    const folder = new DataFolder(join(image, 'srv', 'data'));
    try {
      const repositories = folder.names().map((name) => folder.find(name) as Repository);
      for (const { store } of repositories) requireSound(store, store.root());
      const store = folder.find('d')?.store;
      assert.ok(store, 'the database d is lost');
      for (const branch of ['main', 'release'])
        ledger.check(branch, await writesAt(store, store.root(), branch), isDue);
      ledger.check('databases', idsIn(folder.names().join(), 'made'), isDue);
      const dropped = idsIn(folder.droppedNames().join(), 'gone').difference(idsIn(folder.names().join(), 'gone'));
      ledger.check('dropped', dropped, isDue);
    } finally {
      await folder.close();
    }
    const accounts = join(image, 'srv', 'data', '.rowhouse', 'accounts.json');
    ledger.check('users', idsIn(existsSync(accounts) ? readFileSync(accounts, 'utf8') : '', 'user'), isDue);
    ledger.check('backup', await backupsIn(join(image, 'backups', 'd')), isDue);
  }
}

async function backupsIn(folder: string): Promise<Set<number>> {
  if (!existsSync(folder)) return new Set();
  const store = BareStore.open(folder);
  try {
    if (store.root() === ZERO_ADDRESS) return new Set();
    requireSound(store, store.root());
    return idsIn(RefMap.load(store, store.root()).list().join(), 'backup');
  } finally {
    await store.close();
  }
}
