import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { makeCertificate, type Peer, startPeer } from '../peers.ts';
import { findProgram, freePort, scratchFolder, untilServing } from '../scratch.ts';

export const LDAP_ROOT = { dn: 'cn=root,dc=example,dc=test', password: 'root password' };

export interface Slapd extends Peer {
  /** Offers StartTLS. */
  readonly url: string;
  readonly secureUrl: string;
  readonly certificate: string;
}

/** OpenLDAP, with Debian's paths, holding these entries under `dc=example,dc=test`. */
export async function startSlapd(ldif: string): Promise<Slapd> {
  const folder = scratchFolder();
  const { certificate, key } = makeCertificate();
  const settings = join(folder, 'slapd.conf');
  mkdirSync(join(folder, 'data'));
  const lines = [
    ...['core', 'cosine', 'inetorgperson', 'nis'].map((name) => `include /etc/ldap/schema/${name}.schema`),
    'modulepath /usr/lib/ldap',
    'moduleload back_mdb',
    'moduleload memberof',
    // As Active Directory does.
    'allow bind_anon_dn',
    `TLSCertificateFile ${certificate}`,
    `TLSCertificateKeyFile ${key}`,
    'database mdb',
    'suffix "dc=example,dc=test"',
    `rootdn "${LDAP_ROOT.dn}"`,
    `rootpw "${LDAP_ROOT.password}"`,
    `directory ${join(folder, 'data')}`,
    'overlay memberof',
  ];
  writeFileSync(settings, `${lines.join('\n')}\n`);
  const top = 'dn: dc=example,dc=test\nobjectClass: dcObject\nobjectClass: organization\no: Example\ndc: example\n\n';
  execFileSync(findProgram('slapadd') ?? 'slapadd', ['-f', settings], { input: top + ldif, stdio: 'pipe' });
  const [url, secureUrl] = [`ldap://127.0.0.1:${await freePort()}`, `ldaps://127.0.0.1:${await freePort()}`];
  const args = ['-f', settings, '-h', `${url} ${secureUrl}`, '-d', 'none'];
  const peer = await startPeer(findProgram('slapd') ?? 'slapd', args, /slapd starting/);
  // It says so once it has bound its ports, but before it listens on them.
  await untilServing('slapd', { exitCode: null }, peer.stop, async () => {
    const socket = connect(Number(new URL(secureUrl).port), '127.0.0.1');
    await once(socket, 'connect');
    socket.destroy();
  });
  return { ...peer, url, secureUrl, certificate };
}
