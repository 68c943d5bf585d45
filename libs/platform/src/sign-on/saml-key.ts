import { seal, unseal } from '../accounts/sealing.ts';
import type { Config } from '../config/config.ts';
import type { Queries } from '../store/prisma.ts';

const TEN_YEARS_MS = 10 * 365 * 24 * 3_600_000;

export interface SamlKey {
  readonly certificate: string;
  readonly privateKey: string;
}

/** Made when it is first needed. Of replicas that race to make it, all use the one that was stored. */
export async function samlKeyNamed(prisma: Queries, config: Config, commonName: string): Promise<SamlKey> {
  const where = { commonName };
  if ((await prisma.samlKey.count({ where })) === 0) {
    const { generate } = await import('selfsigned');
    const made = await generate([{ name: 'commonName', value: commonName }], {
      keySize: 2048,
      algorithm: 'sha256',
      notAfterDate: new Date(Date.now() + TEN_YEARS_MS),
      extensions: [{ name: 'basicConstraints', cA: false }],
    });
    const data = { commonName, certificate: made.cert, privateKey: seal(config, made.private) };
    await prisma.samlKey.createMany({ data, skipDuplicates: true });
  }
  const { certificate, privateKey } = await prisma.samlKey.findUniqueOrThrow({ where });
  return {
    certificate,
    privateKey: unseal(config, privateKey, 'Change saml.cert_common_name, to make a new SAML key.'),
  };
}
