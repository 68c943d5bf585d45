import { readFileSync } from 'node:fs';
import { getCACertificates, setDefaultCACertificates } from 'node:tls';
import { Dolt, InstalledInstance } from '@rowhouse/test-support';

export const DATABASE = '/databases/admin/fruit';

/** An installed instance as a client sees it, at `url`. */
export class InstanceAt extends InstalledInstance {
  override readonly url: string;

  constructor(dir: string, url: string) {
    super(dir, 0);
    this.url = url;
  }

  async rows(q: string): Promise<unknown> {
    return (await this.api('POST', `${DATABASE}/sql`, { ref: 'main', q })).rows;
  }
}

export function trust(certificate: string): void {
  setDefaultCACertificates([...getCACertificates(), readFileSync(certificate, 'utf8')]);
}

/** Stock `dolt`, with a table to push to the instance's database. */
export async function doltFor(instance: InstanceAt, certificate: string) {
  const dolt = new Dolt();
  const env = { SSL_CERT_FILE: certificate, DOLT_REMOTE_PASSWORD: instance.password };
  const remote = `${instance.url}/admin/fruit`;
  const folder = await dolt.init(`
    CREATE TABLE fruit (name VARCHAR(20) PRIMARY KEY);
    INSERT INTO fruit VALUES ('apple');
    CALL dolt_commit('-Am', 'Add fruit');
    CALL dolt_remote('add', 'origin', '${remote}');`);
  return {
    dolt,
    folder,
    push: () => dolt.run(folder, ['push', '--force', '--user', 'admin', 'origin', 'main'], { env }),
    async cloned() {
      await dolt.run(dolt.home, ['clone', remote, 'copy'], { env });
      return dolt.query(`${dolt.home}/copy`, 'SELECT name FROM fruit');
    },
  };
}
