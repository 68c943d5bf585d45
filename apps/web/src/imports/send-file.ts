import { ApiError, call, urlOf } from '@/api/client';
import type { Problem } from '@/api/generated/schema';
import type { OpenDatabase } from '@/database/database-context';

const PART_BYTES = 8 * 2 ** 20;
const MOST_PARTS = 10_000;
const ATTEMPTS = 4;

export interface SentFile {
  readonly token: string;
  readonly key: string;
}

/** A long upload should outlast a dropped connection, so a part is sent again unless it was refused. */
async function sendPart(url: string, body: Blob, signal: AbortSignal): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    const response = await fetch(url, { method: 'PUT', body, signal }).catch(() => undefined);
    signal.throwIfAborted();
    if (response?.ok) return;
    if (attempt === ATTEMPTS || (response && response.status < 500)) {
      const problem: Partial<Problem> | undefined = await response?.json().catch(() => undefined);
      const unsent =
        'The file could not be sent. Check your connection and that the file is still there, then choose it again.';
      throw new ApiError(response?.status ?? 0, problem?.detail ?? unsent);
    }
    await new Promise((resolve) => setTimeout(resolve, 1000 * attempt));
  }
}

/** Whatever this fails to delete expires by itself. */
export function discardFile(at: OpenDatabase['at'], key: string): void {
  call('deleteUpload', { ...at, key }).catch(() => undefined);
}

export async function sendFile(
  at: OpenDatabase['at'],
  file: File,
  signal: AbortSignal,
  onProgress: (bytes: number) => void,
): Promise<SentFile> {
  const size = Math.max(PART_BYTES, Math.ceil(file.size / MOST_PARTS));
  const num_parts = Math.max(1, Math.ceil(file.size / size));
  const { token, contents_key: key } = (await call('startUpload', at, { content_length: file.size, num_parts })).data;
  try {
    for (let number = 1; number <= num_parts; number++) {
      await sendPart(urlOf('putUploadPart', { token, number }), file.slice((number - 1) * size, number * size), signal);
      onProgress(Math.min(file.size, number * size));
    }
  } catch (error) {
    discardFile(at, key);
    throw error;
  }
  return { token, key };
}
