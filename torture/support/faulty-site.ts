import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Random } from '@rowhouse/test-support';
import { FaultyDisk } from '../disk/faulty-disk.ts';
import { type IsDue, Ledger, type Write } from './ledger.ts';
import type { Environment } from './program.ts';
import { Site } from './site.ts';
import { auditBackups, auditDataFolder } from './site-audit.ts';
import { SiteUsers } from './site-users.ts';

/** An instance as people run it by default, on a faulty disk, with its users and its administrator. */
export class FaultySite implements AsyncDisposable {
  readonly disk: FaultyDisk = new FaultyDisk();
  readonly ledger: Ledger = new Ledger(() => this.disk.now());
  readonly backups: string = join(this.disk.root, 'backups', 'nightly');
  readonly site: Site;
  readonly users: SiteUsers;
  /** On the same disk, as it is by default. */
  readonly #logPath = join(this.disk.root, 'rowhouse.log');

  private constructor(random: Random) {
    this.site = new Site(join(this.disk.root, 'instance'), this.disk.env);
    this.users = new SiteUsers(this.ledger, random);
    mkdirSync(this.site.dir);
    writeFileSync(this.#logPath, '');
    this.disk.settle();
  }

  static async create(random: Random): Promise<FaultySite> {
    const made = new FaultySite(random);
    await made.site.start(made.#logPath);
    await made.users.setUp(made.site).catch(async (error: unknown) => {
      await made.site.kill();
      throw error;
    });
    return made;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.site.kill();
  }

  collectGarbage(env?: Environment): Promise<Write> {
    return this.ledger.attempt('gc', 'nowhere', () => this.site.admin(['gc', '--grace', '0'], env).finished());
  }

  backUp(env?: Environment): Promise<Write> {
    return this.ledger.attempt('backup', 'backups', async () => {
      const output = await this.site.admin(['backup', '--to', this.backups, '--keep', '2'], env).finished();
      return /Backup (\S+) is in/.exec(output)?.[1];
    });
  }

  /** `image` is a copy of the disk. */
  async audit(image: string, isDue?: IsDue): Promise<void> {
    const within = (path: string): string => path.replace(this.disk.root, image);
    await auditDataFolder(this.ledger, within(this.site.dataDir), isDue);
    await auditBackups(this.ledger, within(this.backups), isDue);
  }
}
