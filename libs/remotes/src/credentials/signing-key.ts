import { createHash, createPrivateKey, generateKeyPairSync, type KeyObject, sign } from 'node:crypto';
import { RemoteError } from '../errors.ts';

const KEY_BYTES = 32;
const TOKEN_SECONDS = 30;

/** Dolt's base32, with the digits `0-9a-v`, the high bits first and no padding. */
function base32(bytes: Buffer): string {
  const digits = Math.ceil((bytes.length * 8) / 5);
  const padded = BigInt(`0x${bytes.toString('hex')}`) << BigInt(digits * 5 - bytes.length * 8);
  return padded.toString(32).padStart(digits, '0');
}

const paddedBase64Url = (bytes: Buffer): string => bytes.toString('base64').replaceAll('+', '-').replaceAll('/', '_');

/** An Ed25519 key of the kind that `dolt login` makes. One key serves every host. */
export class SigningKey {
  readonly id: string;
  /** What a user adds to an account. */
  readonly publicKey: string;
  readonly #key: KeyObject;

  private constructor(key: KeyObject) {
    this.#key = key;
    const { publicBytes } = this.#parts();
    this.id = base32(createHash('sha512-224').update(publicBytes).digest());
    this.publicKey = base32(publicBytes);
  }

  static generate(): SigningKey {
    return new SigningKey(generateKeyPairSync('ed25519').privateKey);
  }

  /** Dolt's file looks like a JWK, but `d` is the public key, and `x` the private seed followed by the public key. */
  static fromFileText(text: string, path: string): SigningKey {
    try {
      const both = Buffer.from(JSON.parse(text.replace(/^\uFEFF/, '')).x, 'base64url');
      const [d, x] = [both.subarray(0, KEY_BYTES), both.subarray(KEY_BYTES)].map((part) => part.toString('base64url'));
      return new SigningKey(createPrivateKey({ key: { kty: 'OKP', crv: 'Ed25519', d, x }, format: 'jwk' }));
    } catch (cause) {
      throw new RemoteError('invalid-argument', `${path} does not hold a key. Delete it, and log in again.`, { cause });
    }
  }

  toFileText(): string {
    const { seed, publicBytes } = this.#parts();
    const x = paddedBase64Url(Buffer.concat([seed, publicBytes]));
    return JSON.stringify({ d: paddedBase64Url(publicBytes), x, kty: 'OKP', crv: 'Ed25519' });
  }

  /** A JWT that only `host` will take, and only for a moment. */
  tokenFor(host: string, now: number = Date.now()): string {
    const header = { alg: 'EdDSA', kid: this.id, dolt_token_version: '2023.01' };
    const claims = {
      iss: 'dolt-client.dolthub.com',
      sub: `doltClientCredentials/${this.id}`,
      aud: [host],
      exp: Math.floor(now / 1000) + TOKEN_SECONDS,
    };
    const body = [header, claims].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
    return `${body}.${sign(null, Buffer.from(body), this.#key).toString('base64url')}`;
  }

  #parts(): { seed: Buffer; publicBytes: Buffer } {
    const { d = '', x = '' } = this.#key.export({ format: 'jwk' });
    return { seed: Buffer.from(d, 'base64url'), publicBytes: Buffer.from(x, 'base64url') };
  }
}
