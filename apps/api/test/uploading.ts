import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import type { Client } from './client.ts';

export const md5 = (bytes: Uint8Array | string): Buffer => createHash('md5').update(bytes).digest();

/** Sends a file in parts as DoltHub's client does, with no credential but their URLs. Gives the fields that name it. */
export async function upload(user: Client, db: string, name: string, content: string | Buffer, partCount = 1) {
  const bytes = Buffer.from(content);
  const size = Math.ceil(bytes.length / partCount);
  const pieces = Array.from({ length: partCount }, (_, at) => bytes.subarray(at * size, (at + 1) * size));
  const { token, contents_key, parts } = await user.post(`${db}/imports/uploads`, {
    content_length: bytes.length,
    num_parts: partCount,
  });
  const completed_parts = await Promise.all(
    pieces.map(async (body, at) => {
      const response = await fetch(parts[at].url, { method: 'PUT', body });
      expect(response.status, await response.text()).toBe(200);
      return { part_number: at + 1, etag: response.headers.get('etag') };
    }),
  );
  const file_parts_md5 = md5(Buffer.concat(pieces.map(md5))).toString('base64');
  return {
    branch_name: 'main',
    file_name: name,
    file_size: bytes.length,
    token,
    contents_key,
    completed_parts,
    file_parts_md5,
  };
}

/** The operation, once it has ended. */
export async function importFile(
  user: Client,
  db: string,
  name: string,
  content: string | Buffer,
  fields: object = {},
) {
  return user.operate(`${db}/imports`, { ...(await upload(user, db, name, content)), ...fields });
}

export const into = (table_name: string, import_operation: string, ...primary_keys: string[]) => ({
  table_name,
  import_operation,
  primary_keys,
});
