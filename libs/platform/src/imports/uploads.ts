import { createHash, randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { type Access, requireRole } from '../access/access.ts';
import { signClaim, signedClaim } from '../accounts/sealing.ts';
import type { Config } from '../config/config.ts';
import { found, PlatformError } from '../errors.ts';
import type { ImportFile } from '../generated/client.ts';
import { checkQuota } from '../hosted/quota.ts';
import { totalSize } from '../hosted/snapshot.ts';
import type { Platform } from '../platform.ts';
import type { Queries } from '../store/prisma.ts';

const LIFETIME_MS = 24 * 3_600_000;
/** One user's uploads that wait to be imported may together be this many times the limit of one. */
const WAITING_FILES = 4;
const MOST_WAITING = 1000;
const TOKEN_USE = 'import file';
const GONE = 'There is no such upload. Each is kept for 24 hours, or until it is imported. Upload the file again.';

const invalid = (message: string): PlatformError => new PlatformError('VALIDATION_FAILED', message);

export function tooLarge({ limits }: Config, what: string): PlatformError {
  const limit = `${(limits.importBytes / 2 ** 20).toLocaleString('en')} MB`;
  return new PlatformError(
    'UNPROCESSABLE',
    `${what} is larger than the limit of ${limit}. Compress it with gzip, split it, or push its rows with dolt.`,
  );
}

/** The same bytes, failing with `refusal` once there are more than `most`. The source is left open, for an answer. */
export function capped(source: Readable, most: number, refusal: Error): Readable & { readonly bytesRead: number } {
  async function* pieces(): AsyncGenerator<Buffer> {
    try {
      for await (const piece of source.iterator({ destroyOnReturn: false })) {
        stream.bytesRead += piece.length;
        if (stream.bytesRead > most) break;
        yield piece;
      }
    } catch (cause) {
      throw new PlatformError('VALIDATION_FAILED', 'The file did not arrive whole. Send it again.', { cause });
    }
    if (stream.bytesRead > most) throw refusal;
  }
  const stream = Object.assign(Readable.from(pieces()), { bytesRead: 0 });
  return stream;
}

/** The token lets whoever holds it send this file's parts, and nothing more. */
export async function startUpload(
  { prisma, config, hosted }: Platform,
  access: Access,
  size: number,
  partCount: number,
): Promise<{ id: string; token: string }> {
  const userId = requireRole(access, 'write', 'upload a file').id;
  if (size > config.limits.importBytes) throw tooLarge(config, 'The file');
  if (size === 0) throw invalid('The file is empty. Check that it was saved, and upload it again.');
  if (partCount > size) throw invalid(`A file of ${size} bytes cannot have ${partCount} parts. Ask for fewer.`);
  // What a file will add is known only once it is imported, and is checked then. A full database need not wait for that.
  const { files } = await hosted.snapshot(access.database.id);
  await checkQuota(prisma, config.limits, access.database.id, totalSize(files) + 1);
  const id = randomUUID();
  await prisma.$transaction(async (tx) => {
    const waiting = await tx.importFile.findMany({ where: { userId }, select: { sizeBytes: true } });
    const total = waiting.reduce((sum, { sizeBytes }) => sum + Number(sizeBytes), size);
    if (waiting.length >= MOST_WAITING || total > WAITING_FILES * config.limits.importBytes) {
      throw new PlatformError(
        'UNPROCESSABLE',
        'You have too many uploads that were never imported. Import or delete some. Each expires after 24 hours.',
      );
    }
    const data = { id, databaseId: access.database.id, userId, sizeBytes: size, partCount, complete: false };
    await tx.importFile.createMany({ data });
  });
  return { id, token: signClaim(config, TOKEN_USE, id) };
}

function idIn(config: Config, token: string): string {
  return found(signedClaim(config, TOKEN_USE, token), GONE);
}

async function findUpload(prisma: Queries, where: { id: string; databaseId?: number; userId?: number }) {
  const createdAt = { gt: new Date(Date.now() - LIFETIME_MS) };
  return found(await prisma.importFile.findFirst({ where: { ...where, createdAt } }), GONE);
}

function ownUpload(prisma: Queries, access: Access, id: string): Promise<ImportFile> {
  const userId = requireRole(access, 'write', 'import a file').id;
  return findUpload(prisma, { id, databaseId: access.database.id, userId });
}

/** Room for the part is taken before it is read, so that parts sent at once cannot outgrow their file. Gives its MD5. */
export async function receivePart(
  { prisma, config, uploads }: Platform,
  token: string,
  { number, size }: { readonly number: number; readonly size: number | undefined },
  bytes: Readable,
): Promise<string> {
  const fileId = idIn(config, token);
  if (!size) throw invalid('A part needs at least one byte, and a content-length header.');
  await prisma.$transaction(async (tx) => {
    // Parts take turns on their file's row, so that each sees the room that the others took.
    await tx.importFile.updateMany({ where: { id: fileId }, data: { partCount: { increment: 0 } } });
    const file = await findUpload(tx, { id: fileId });
    if (file.complete) throw new PlatformError('CONFLICT', 'This upload is complete, so its parts cannot change.');
    if (number > file.partCount) throw invalid(`This upload has ${file.partCount} parts, so it has no part ${number}.`);
    const parts = await tx.importPart.findMany({ where: { fileId }, select: { number: true, sizeBytes: true } });
    const others = parts.filter((part) => part.number !== number);
    // Deleting a row that is not there would lock the gap around it, and deadlock with another upload's insert.
    if (others.length < parts.length) await tx.importPart.deleteMany({ where: { fileId, number } });
    if (others.reduce((sum, { sizeBytes }) => sum + Number(sizeBytes), size) > file.sizeBytes)
      throw invalid(`The parts come to more than the ${file.sizeBytes} bytes that were announced. Start a new upload.`);
    await tx.importPart.createMany({ data: { fileId, number, sizeBytes: size } });
  });
  const md5 = await uploads.putPart(fileId, number, capped(bytes, size, invalid('The part is longer than it said.')));
  const { count } = await prisma.importPart.updateMany({ where: { fileId, number, sizeBytes: size }, data: { md5 } });
  if (count > 0) return md5;
  if (!(await prisma.importFile.findFirst({ where: { id: fileId } }))) await uploads.delete(fileId);
  throw new PlatformError('CONFLICT', `Part ${number} was replaced or deleted while it arrived. Send it again.`);
}

/** For a file that comes in one request, of a length not known until its end. `most` is a bound on it. */
export async function receiveFile(platform: Platform, access: Access, bytes: Readable, most?: number): Promise<string> {
  const { prisma, config, uploads } = platform;
  const { importBytes } = config.limits;
  const { id } = await startUpload(platform, access, Math.min(most ?? importBytes, importBytes), 1);
  try {
    const stream = capped(bytes, importBytes, tooLarge(config, 'The file'));
    const md5 = await uploads.putPart(id, 1, stream);
    await prisma.importPart.createMany({ data: { fileId: id, number: 1, sizeBytes: stream.bytesRead, md5 } });
    await prisma.importFile.updateMany({ where: { id }, data: { sizeBytes: stream.bytesRead, complete: true } });
    return id;
  } catch (error) {
    await discardUpload(platform, id);
    throw error;
  }
}

/** What the client believes that it sent. Whatever it states must be so. */
export interface UploadReceipt {
  readonly token: string;
  readonly contentsKey?: string;
  readonly fileSize?: number;
  readonly completedParts?: readonly { readonly partNumber: number; readonly etag: string }[];
  /** In base64, of the parts' own MD5s joined. */
  readonly filePartsMd5?: string;
}

/** Checks that every part has arrived, after which none can change. Gives the upload's id. */
export function completeUpload({ prisma, config }: Platform, access: Access, receipt: UploadReceipt): Promise<string> {
  const { token, contentsKey, fileSize, completedParts = [], filePartsMd5 } = receipt;
  return prisma.$transaction(async (tx) => {
    const { id, partCount, sizeBytes } = await ownUpload(tx, access, idIn(config, token));
    if (contentsKey !== undefined && contentsKey !== id) throw invalid('The token and the key are of two uploads.');
    const parts = await tx.importPart.findMany({ where: { fileId: id }, orderBy: { number: 'asc' } });
    for (let number = 1; number <= partCount; number++) {
      if (parts[number - 1]?.number !== number || !parts[number - 1].md5)
        throw invalid(`Part ${number} of ${partCount} has not arrived. Send it, and ask again.`);
    }
    const arrived = parts.reduce((sum, part) => sum + Number(part.sizeBytes), 0);
    const stated = [Number(sizeBytes), fileSize ?? arrived].find((size) => size !== arrived);
    if (stated !== undefined)
      throw invalid(`The file should have ${stated} bytes, but ${arrived} arrived. Upload it again.`);
    const damaged = completedParts.find(
      ({ partNumber, etag }) => parts[partNumber - 1]?.md5 !== etag.replaceAll('"', ''),
    );
    if (damaged) throw invalid(`Part ${damaged.partNumber} does not have the ETag ${damaged.etag}. Send it again.`);
    const joined = Buffer.from(parts.map(({ md5 }) => md5).join(''), 'hex');
    if (filePartsMd5 && filePartsMd5 !== createHash('md5').update(joined).digest('base64'))
      throw invalid('The file changed on its way here: its MD5 is not the one given. Upload it again.');
    await tx.importFile.updateMany({ where: { id }, data: { complete: true } });
    return id;
  });
}

/** The path of a complete upload. A name that ends `.gz` gives a path that does. */
export async function openUpload(platform: Platform, access: Access, id: string, fileName: string): Promise<string> {
  const { prisma, uploads } = platform;
  await ownUpload(prisma, access, id);
  const rows = await prisma.importPart.findMany({ where: { fileId: id }, orderBy: { number: 'asc' } });
  const parts = rows.map(({ number, md5 }) => ({ number, md5: md5 ?? '' }));
  return found(await uploads.localFile(id, parts, /\.gz$/i.test(fileName) ? '.gz' : ''), GONE);
}

/** The row goes last, so that no file is ever without one. */
export async function discardUpload({ prisma, uploads }: Platform, id: string): Promise<void> {
  await uploads.delete(id);
  await prisma.importFile.deleteMany({ where: { id } });
}

export async function deleteUpload(platform: Platform, access: Access, id: string): Promise<void> {
  await discardUpload(platform, (await ownUpload(platform.prisma, access, id)).id);
}

/** An import that began just in time is given as long as a job may take. */
export async function discardExpiredUploads(platform: Platform, now: number): Promise<void> {
  const createdAt = { lt: new Date(now - LIFETIME_MS - platform.config.jobs.timeoutMs) };
  for (const { id } of await platform.prisma.importFile.findMany({ where: { createdAt } }))
    await discardUpload(platform, id);
}
