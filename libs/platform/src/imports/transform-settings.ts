import { validateHeaderName, validateHeaderValue } from 'node:http';
import { type Access, requireRole } from '../access/access.ts';
import { seal, unseal } from '../accounts/sealing.ts';
import { PlatformError } from '../errors.ts';
import { recordOn } from '../events/events.ts';
import { OutboundGuard } from '../outbound/outbound-guard.ts';
import type { Platform } from '../platform.ts';
import { changed } from '../store/prisma.ts';

export interface TransformTarget {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
}

/** Those that frame the request, and those that Rowhouse sends itself. */
const RESERVED = /^(host|connection|upgrade|expect|te|trailer|transfer-encoding|content-.*|x-(dolthub|import)-.*)$/i;

function checkHeader(name: string, value: string): void {
  const refuse = (why: string): PlatformError => new PlatformError('VALIDATION_FAILED', `The header "${name}" ${why}.`);
  if (RESERVED.test(name)) throw refuse('is set by Rowhouse. Use another name');
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  } catch {
    throw refuse('is not valid. Use letters, digits and hyphens in its name, and one line of ASCII as its value');
  }
}

export async function savedTransform(
  { prisma, config }: Platform,
  access: Access,
): Promise<TransformTarget | undefined> {
  const row = await prisma.transform.findFirst({ where: { databaseId: access.database.id } });
  if (!row) return undefined;
  return { url: row.url, headers: JSON.parse(unseal(config, row.headers, 'Remove the transform, and save it again.')) };
}

/** Without `headers` the saved ones stay, unless the URL is of another origin, which must not be handed them. */
export async function saveTransform(
  platform: Platform,
  access: Access,
  { url, headers: given }: { readonly url: string; readonly headers?: TransformTarget['headers'] },
): Promise<TransformTarget> {
  requireRole(access, 'admin', 'set its transform');
  const { prisma, config } = platform;
  const { origin, host } = new OutboundGuard(config.outboundAllow).checkUrl(url);
  const saved = given ? undefined : await savedTransform(platform, access);
  const headers = given ?? (saved && new URL(saved.url).origin === origin ? saved.headers : {});
  for (const [name, value] of Object.entries(headers)) checkHeader(name, value);
  const [key, update] = [{ databaseId: access.database.id }, { url, headers: seal(config, JSON.stringify(headers)) }];
  await prisma.$transaction(async (tx) => {
    await tx.transform.upsert({ where: key, create: { ...key, ...update }, update });
    await recordOn(tx, access, 'transform.set', { host });
  });
  return { url, headers };
}

export function deleteTransform({ prisma }: Platform, access: Access): Promise<void> {
  requireRole(access, 'admin', 'remove its transform');
  return prisma.$transaction(async (tx) => {
    changed(await tx.transform.deleteMany({ where: { databaseId: access.database.id } }), 'No transform is set here.');
    await recordOn(tx, access, 'transform.removed');
  });
}
