import { join } from 'node:path';
import { Dolt, scratchFolder } from '@rowhouse/test-support';
import { insertsOf } from './entries.ts';
import type { Write } from './ledger.ts';
import type { Site } from './site.ts';
import { DOLT_BRANCH, type SiteUsers } from './site-users.ts';

/** Someone with stock `dolt`, who pushes to a branch of their own. A push that failed goes along with their next. */
export class DoltUser {
  readonly #dolt = new Dolt();
  readonly #folder = join(scratchFolder(), 'd');
  readonly #users: SiteUsers;

  private constructor(users: SiteUsers) {
    this.#users = users;
  }

  static async clone(site: Site, users: SiteUsers): Promise<DoltUser> {
    const user = new DoltUser(users);
    await user.#run(join(user.#folder, '..'), ['clone', '--user', 'admin', `${site.url}/admin/d`]);
    return user;
  }

  /** `url` is the site's, or that of a link to it. */
  push(url: string): Promise<Write> {
    return this.#users.ledger.attempt('dolt', DOLT_BRANCH, (id) => {
      const script = `${insertsOf(id).join('; ')}; CALL dolt_commit('-Am', 'Write ${id}');
        CALL dolt_remote('add', 'r${id}', '${url}/admin/d'); CALL dolt_push('--user', 'admin', 'r${id}', 'main:${DOLT_BRANCH}')`;
      return this.#run(this.#folder, ['sql', '-q', script]);
    });
  }

  async #run(folder: string, args: readonly string[]): Promise<void> {
    await this.#dolt.run(folder, args, { env: { DOLT_REMOTE_PASSWORD: this.#users.admin.replace('Bearer ', '') } });
  }
}
