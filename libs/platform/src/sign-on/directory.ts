import type { Config } from '../config/config.ts';
import type { Account, PrismaClient } from '../generated/client.ts';
import { accountFor } from './admission.ts';
import type { Providers } from './providers.ts';

/**
 * The account of whoever the LDAP directory says has this password. `named` is the account that `login` names here, if
 * any: its name may differ from its name in the directory, or belong there to someone else.
 */
export async function accountInDirectory(
  { prisma, config, providers }: { prisma: PrismaClient; config: Config; providers: Providers },
  named: Account | null,
  login: string,
  password: string,
): Promise<Account | null> {
  const link = named && (await prisma.signOnLink.findFirst({ where: { userId: named.id, provider: 'ldap' } }));
  for (const name of new Set([link?.login ?? login, login])) {
    const person = await providers.ask('ldap', (ldap) => ldap.personWith(name, password));
    if (person) return providers.noting(person, () => accountFor(prisma, config, person));
  }
  return null;
}
