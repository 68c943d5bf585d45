import { randomInt, randomUUID } from 'node:crypto';
import { BIGINT_UNSIGNED, bufferOf, TRUTH, type Value } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import { excerpt } from '../expressions/reader.ts';
import { stringType } from '../expressions/strings.ts';
import { type Call, define, type FunctionTable, text, volatile } from './define.ts';

const DASHED = String.raw`[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}`;
const UUID = new RegExp(String.raw`^(?:[\da-f]{32}|${DASHED}|\{${DASHED}\})$`, 'i');

function notUuid(shown: string, { name }: Call): SqlError {
  return new SqlError(1411, `Incorrect string value: '${excerpt(shown)}' for function ${name}`);
}

/** The swap moves a version 1 UUID's slowest-changing part to the front, so that new keys sort last. */
function toBinary(uuid: string, swap: number | undefined, call: Call): Uint8Array {
  if (!UUID.test(uuid)) throw notUuid(uuid, call);
  const digits = uuid.replace(/[-{}]/g, '');
  return Buffer.from(swap ? digits.replace(/^(.{8})(.{4})(.{4})/, '$3$2$1') : digits, 'hex');
}

function fromBinary(bytes: Uint8Array, swap: number | undefined, call: Call): string {
  const stored = bufferOf(bytes).toString('hex');
  if (bytes.length !== 16) throw notUuid(`0x${stored}`, call);
  return dashed(stored, swap);
}

function dashed(stored: string, swap: number | boolean | undefined): string {
  const digits = swap ? stored.replace(/^(.{4})(.{4})(.{8})/, '$3$2$1') : stored;
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** The text of the UUID that a column's default stored, as text or through UUID_TO_BIN. */
export function uuidOfKey(key: Value, defaultText = ''): string {
  return key instanceof Uint8Array
    ? dashed(bufferOf(key).toString('hex'), /, *(1|true)\)/i.test(defaultText))
    : String(key);
}

/** A random byte stands where MySQL puts its server id, then come the start time in seconds and a counter. */
let lastShortId = (BigInt(randomInt(1, 128)) << 56n) + (BigInt(Math.floor(Date.now() / 1000)) << 24n);

export const UUIDS: FunctionTable = {
  // Random, as in Dolt: version 1 would reveal the host's address.
  uuid: volatile(define([], text(36), () => randomUUID())),
  uuid_short: volatile(define([], BIGINT_UNSIGNED, () => ++lastShortId)),
  is_uuid: define(['text'], TRUTH, (uuid) => Number(UUID.test(uuid))),
  uuid_to_bin: define(['text', 'count?'], stringType(16, 'binary'), toBinary),
  bin_to_uuid: define(['bytes', 'count?'], text(36), fromBinary),
};
