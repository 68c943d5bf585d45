import { generateKeyPairSync, type KeyObject, sign } from 'node:crypto';
import { expect, it } from 'vitest';
import { DoltJwt, keyIdOf } from '../src/accounts/dolt-keys.ts';

const [pair, other] = [generateKeyPairSync('ed25519'), generateKeyPairSync('ed25519')];
const hex = Buffer.from(pair.publicKey.export({ format: 'jwk' }).x as string, 'base64url').toString('hex');
// 256 bits, padded to 52 digits of five. BigInt's base 32 has Dolt's alphabet.
const publicKey = (BigInt(`0x${hex}`) << 4n).toString(32).padStart(52, '0');
const NOW = 1_800_000_000;

function verify(claims: object = {}, header: object = {}, key: KeyObject = pair.privateKey): void {
  const kid = keyIdOf(publicKey);
  const signed = [
    { alg: 'EdDSA', kid, ...header },
    { sub: `doltClientCredentials/${kid}`, aud: ['Data.example.org'], exp: NOW + 30, ...claims },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  new DoltJwt(`${signed}.${sign(null, Buffer.from(signed), key).toString('base64url')}`).verify(
    publicKey,
    ['data.example.org'],
    NOW * 1000,
  );
}

it('accepts a token for this host, from a clock that is a little slow', () => {
  expect(() => verify({ exp: NOW - 60 })).not.toThrow();
});

it('refuses any other', () => {
  expect(() => verify({}, {}, other.privateKey)).toThrow(/signature does not match/);
  expect(() => verify({ sub: 'doltClientCredentials/someone' })).toThrow(/signature does not match/);
  expect(() => verify({}, { alg: 'none' })).toThrow(/neither a token nor signed/);
  expect(() => verify({ exp: NOW - 3600 })).toThrow(/expired/);
  expect(() => verify({ aud: ['elsewhere.example.org'] })).toThrow(/Use the host name data.example.org/);
});
