import { createCipheriv, createDecipheriv, hash, randomBytes } from 'node:crypto';
import { crc32, deflateSync, inflateSync } from 'node:zlib';
import { BIGINT, BIGINT_UNSIGNED, bufferOf, characterCount, LONGBLOB } from '@rowhouse/values';
import { SqlError, wrongArgumentCount } from '../errors.ts';
import type { ScalarFunction } from '../expressions/expression.ts';
import { stringType } from '../expressions/strings.ts';
import { type Call, define, type FunctionTable, fitsPacket, perStatement, text, volatile } from './define.ts';

const SHA2_BITS = [224, 256, 384, 512];
const MAX_RANDOM_BYTES = 1024;
const AES_BLOCK_BYTES = 16;
const SPACE = 0x20;

const sha1 = define(['bytes'], text(40), (bytes) => hash('sha1', bytes));

const sha2 = define(['bytes', 'count'], text(128), (bytes, bits, { context }) => {
  if (SHA2_BITS.includes(bits || 256)) return hash(`sha${bits || 256}`, bytes);
  context.warn(1583, "Incorrect parameters in the call to native function 'sha2'");
  return null;
});

/** The original length in four bytes, then zlib's stream. A dot protects a final space from CHAR columns. */
function compress(bytes: Uint8Array): Uint8Array {
  if (bytes.length === 0) return bytes;
  const packed = Buffer.concat([Buffer.alloc(4), deflateSync(bytes)]);
  packed.writeUInt32LE(bytes.length);
  return packed.at(-1) === SPACE ? Buffer.concat([packed, Buffer.from('.')]) : packed;
}

function uncompressedLength(packed: Uint8Array): number {
  return packed.length <= 4 ? 0 : bufferOf(packed).readUInt32LE() & 0x3fffffff;
}

function uncompress(packed: Uint8Array, call: Call): Uint8Array | null {
  if (packed.length === 0) return packed;
  const length = uncompressedLength(packed);
  if (!fitsPacket(length, call)) return null;
  try {
    return inflateSync(packed.subarray(4), { maxOutputLength: length });
  } catch {
    call.context.warn(1259, 'ZLIB: Input data corrupted');
    return null;
  }
}

/** In the session's `block_encryption_mode`, with the key folded onto itself as MySQL does. A wrong key gives NULL. */
function aes(create: typeof createCipheriv | typeof createDecipheriv): ScalarFunction {
  return perStatement(
    define(['bytes', 'bytes', 'bytes?'], LONGBLOB, (bytes, secret, vector, { context, name }) => {
      const mode = String(context.variable('block_encryption_mode'));
      const key = new Uint8Array(Number(mode.split('-')[1]) / 8);
      for (const [index, byte] of secret.entries()) key[index % key.length] ^= byte;
      const needsVector = !mode.endsWith('ecb');
      if (needsVector && !vector) throw wrongArgumentCount(name);
      if (needsVector && vector && vector.length < AES_BLOCK_BYTES) {
        throw new SqlError(
          1882,
          `The initialization vector supplied to ${name} is too short. Must be at least 16 bytes long`,
        );
      }
      if (!needsVector && vector) context.warn(1618, '<IV> option ignored');
      const start = needsVector && vector ? vector.subarray(0, AES_BLOCK_BYTES) : null;
      const cipher = create(mode.replace('cfb128', 'cfb'), key, start);
      try {
        return Buffer.concat([cipher.update(bytes), cipher.final()]);
      } catch {
        return null;
      }
    }),
  );
}

/** By the default policy of MySQL's validate_password, with no dictionary. */
function passwordStrength(password: string): number {
  const length = characterCount(password);
  if (length < 8) return length < 4 ? 0 : 25;
  return [/\p{Ll}/u, /\p{Lu}/u, /\d/, /[^\p{L}\d]/u].every((kind) => kind.test(password)) ? 100 : 50;
}

export const DIGESTS: FunctionTable = {
  md5: define(['bytes'], text(32), (bytes) => hash('md5', bytes)),
  sha: sha1,
  sha1,
  sha2,
  crc32: define(['bytes'], BIGINT_UNSIGNED, (bytes) => crc32(bytes)),
  compress: define(['bytes'], LONGBLOB, compress),
  uncompress: define(['bytes'], LONGBLOB, uncompress),
  uncompressed_length: define(['bytes'], BIGINT, uncompressedLength),
  aes_encrypt: aes(createCipheriv),
  aes_decrypt: aes(createDecipheriv),
  random_bytes: volatile(
    define(['count'], stringType(MAX_RANDOM_BYTES, 'binary'), (length) => {
      if (length >= 1 && length <= MAX_RANDOM_BYTES) return randomBytes(length);
      throw new SqlError(1690, "length value is out of range in 'random_bytes'");
    }),
  ),
  validate_password_strength: define(['text'], BIGINT, passwordStrength),
};
