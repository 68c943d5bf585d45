import { createHash, createPublicKey, verify } from 'node:crypto';
import { z } from 'zod';
import { PlatformError } from '../errors.ts';

const ALPHABET = '0123456789abcdefghijklmnopqrstuv';
const CLOCK_SKEW_SECONDS = 300;

function toBase32(bytes: Uint8Array): string {
  const bits = [...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('');
  return bits.replace(/.{1,5}/g, (group) => ALPHABET[Number.parseInt(group.padEnd(5, '0'), 2)]);
}

function keyBytes(publicKey: string): Buffer {
  const bits = publicKey.replace(/./g, (digit) => ALPHABET.indexOf(digit).toString(2).padStart(5, '0'));
  return Buffer.from(bits.match(/.{8}/g)?.map((byte) => Number.parseInt(byte, 2)) ?? []);
}

/** The id under which `dolt` knows a public key. */
export function keyIdOf(publicKey: string): string {
  if (!/^[0-9a-v]{52}$/.test(publicKey)) {
    const message = 'A public key has 52 characters from 0-9 and a-v. `dolt creds ls` lists yours.';
    throw new PlatformError('VALIDATION_FAILED', message);
  }
  return toBase32(createHash('sha512-224').update(keyBytes(publicKey)).digest());
}

const header = z.object({ alg: z.literal('EdDSA'), kid: z.string().regex(/^[0-9a-v]{45}$/) });
const claims = z.object({ sub: z.string(), aud: z.union([z.array(z.string()), z.string()]), exp: z.number() });

const refusal = (reason: string): PlatformError => new PlatformError('UNAUTHENTICATED', reason);

function decode<T>(part: string, schema: z.ZodType<T>): T {
  try {
    return schema.parse(JSON.parse(Buffer.from(part, 'base64url').toString()));
  } catch {
    throw refusal('The credential is neither a token nor signed by a dolt key. Run `dolt login`.');
  }
}

/** The token that `dolt` signs afresh for each call. */
export class DoltJwt {
  readonly keyId: string;
  readonly #parts: string[];

  static resembles(text: string): boolean {
    return text.split('.').length === 3;
  }

  constructor(text: string) {
    this.#parts = text.split('.');
    this.keyId = decode(this.#parts[0], header).kid;
  }

  /** One key serves every host, so the audience is what stops another host from replaying a token here. */
  verify(publicKey: string, hosts: readonly string[], now: number = Date.now()): void {
    const [head, body, signature] = this.#parts;
    const jwk = { kty: 'OKP', crv: 'Ed25519', x: keyBytes(publicKey).toString('base64url') };
    const key = createPublicKey({ key: jwk, format: 'jwk' });
    const { sub, aud, exp } = decode(body, claims);
    const signed = verify(null, Buffer.from(`${head}.${body}`), key, Buffer.from(signature, 'base64url'));
    if (!signed || sub !== `doltClientCredentials/${this.keyId}`) {
      throw refusal('The signature does not match the key. Run `dolt login`.');
    }
    if (exp + CLOCK_SKEW_SECONDS < now / 1000)
      throw refusal("The credential has expired. Check your computer's clock.");
    const audience = [aud].flat().map((host) => host.toLowerCase().replace(/^\[|\]$/g, ''));
    if (!audience.some((host) => hosts.includes(host))) {
      throw refusal(
        `The credential was made for ${audience.join(', ')}. Use the host name ${hosts[0]} in the remote's URL.`,
      );
    }
  }
}
