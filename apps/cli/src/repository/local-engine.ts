import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import { StorageError } from '@rowhouse/chunks';
import type { Engine, Session } from '@rowhouse/sql';
import { type Column, type RowWriter, writeQuery } from '@rowhouse/tabular';
import { formatValue } from '@rowhouse/values';
import { createEngine, openDataFolder, type Repository, type VersionedSource } from '@rowhouse/versioned-sql';
import { clearProgress, counted, printable, showProgress, sizeText, toStandardOutput } from '../terminal/output.ts';
import { author, home, requireRepository } from './settings.ts';

const TICK_MS = 400;

/** A row by its columns' names, as text. NULL is the empty string. */
export type Fields = Readonly<Record<string, string>>;

export function isLocked(error: unknown): boolean {
  return error instanceof StorageError && error.code === 'locked';
}

/** The engine, inside this process, on a folder of repositories. Each verb is SQL, so the two can never disagree. */
export class LocalEngine implements AsyncDisposable {
  readonly session: Session;
  readonly #source: VersionedSource;
  readonly #engine: Engine;
  readonly #ticker: NodeJS.Timeout;

  /** Reading takes no lock, so it works beside a running server. */
  constructor(
    folder: string,
    access: 'read' | 'write',
    chooseDatabase: (names: readonly string[]) => string | undefined,
  ) {
    const onProgress = ({ chunks, bytes }: { chunks: number; bytes: number }) =>
      showProgress(`Copied ${counted(chunks, 'chunk')}, ${sizeText(bytes)}`);
    const remoteAccess = { ...home.access(), onProgress };
    this.#source = openDataFolder(folder, { readOnly: access === 'read', identity: author(), remoteAccess });
    const database = chooseDatabase(this.#source.repositories.names());
    // Opened here, so that a lock is reported as itself and not as a failed statement.
    if (database !== undefined) this.#source.repositories.find(database);
    this.#engine = createEngine(this.#source, { variables: { local_infile: 1 } });
    this.session = this.#engine.openSession({ database, readLocalFile: createReadStream });
    this.#ticker = setInterval(() => this.#showActivity(), TICK_MS).unref();
  }

  /** For a long statement that says nothing of its own, such as a merge. */
  #showActivity(): void {
    const { sql, since, progress } = this.session.context.activity;
    const seconds = Math.floor((Date.now() - since) / 1000);
    if (sql === undefined || seconds < 1) return;
    const read = progress ? `; read ${counted(progress.rows, 'row')} of ${printable(progress.table, true)}` : '';
    showProgress(`Working for ${seconds} s${read}`, 2 * TICK_MS);
  }

  get repository(): Repository {
    return this.#source.repositories.find(this.session.context.database ?? '') as Repository;
  }

  async rows(sql: string, ...parameters: string[]): Promise<Fields[]> {
    const { columns, rows } = await this.session.query(sql, parameters);
    return rows.map((row) =>
      Object.fromEntries(
        columns.map(({ name, type }, at) => [name, row[at] === null ? '' : formatValue(row[at], type)]),
      ),
    );
  }

  /** The first value of the first row. */
  async value(sql: string, ...parameters: string[]): Promise<string> {
    return Object.values((await this.rows(sql, ...parameters))[0] ?? {})[0] ?? '';
  }

  /** Calls `dolt_NAME`. */
  async call(name: string, args: readonly string[] = []): Promise<Fields> {
    return (await this.rows(`CALL dolt_${name}(${args.map(() => '?')})`, ...args))[0];
  }

  branch(): Promise<string> {
    return this.value('SELECT active_branch()');
  }

  /** Streams a query's rows to the output, and returns how many there were. */
  show(query: string, makeWriter: (columns: readonly Column[]) => RowWriter): Promise<number> {
    return writeQuery(this.session, query, makeWriter, toStandardOutput);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    clearInterval(this.#ticker);
    clearProgress();
    await this.#engine.close();
  }
}

/** The repository that holds the current folder. */
export async function openRepository(access: 'read' | 'write'): Promise<LocalEngine> {
  const folder = requireRepository();
  const engine = new LocalEngine(folder, access, () => basename(folder));
  // Each command is a transaction of its own, so conflicts must outlast one to be resolved by the next.
  await engine.session.query('SET dolt_allow_commit_conflicts = 1, dolt_force_transaction_commit = 1');
  return engine;
}
