import { randomBytes } from 'node:crypto';
import { SqlError } from '@rowhouse/sql';
import { Capability, Status } from './constants.ts';
import type { PacketWriter } from './packet-writer.ts';
import { PayloadReader, ProtocolError } from './payload-reader.ts';
import { UTF8MB4_COLLATION } from './replies.ts';

export const SERVER_CAPABILITIES = Object.values(Capability).reduce<number>((all, flag) => all | flag, 0);

const PROTOCOL_VERSION = 10;
const NONCE_BYTES = 20;
/** A request for TLS is the fixed start of a sign-in packet, and no more. */
const FIXED_BYTES = 32;

export interface SignIn {
  readonly capabilities: number;
  readonly collationId: number;
  readonly user: string;
  readonly database: string | undefined;
  readonly plugin: string;
  readonly response: Buffer;
}

/** Printable, since some clients treat the nonce as a C string. */
export function newNonce(): Buffer {
  return Buffer.from(randomBytes(NONCE_BYTES).map((byte) => 0x30 + (byte & 0x3f)));
}

export interface Greeting {
  readonly version: string;
  readonly connectionId: number;
  readonly capabilities: number;
  readonly nonce: Buffer;
  readonly plugin: string;
}

export function writeGreeting(
  writer: PacketWriter,
  { version, connectionId, capabilities, nonce, plugin }: Greeting,
): void {
  writer.begin().byte(PROTOCOL_VERSION).text(version).byte(0).int(connectionId, 4);
  writer.bytes(nonce.subarray(0, 8)).byte(0).int(capabilities, 2).byte(UTF8MB4_COLLATION).int(Status.autocommit, 2);
  writer
    .int(capabilities >>> 16, 2)
    .byte(NONCE_BYTES + 1)
    .bytes(Buffer.alloc(10));
  writer.bytes(nonce.subarray(8)).byte(0).text(plugin).byte(0).end();
}

export function asksForTls(payload: Buffer): boolean {
  return payload.length === FIXED_BYTES && (payload.readUInt32LE() & Capability.tls) !== 0;
}

function readPlugin(reader: PayloadReader, capabilities: number): string {
  return (capabilities & Capability.pluginAuth && reader.terminatedText()) || 'mysql_native_password';
}

export function readSignIn(payload: Buffer, offered: number): SignIn {
  const reader = new PayloadReader(payload);
  const capabilities = reader.uint(4) & offered;
  if (!(capabilities & Capability.protocol41)) {
    throw new ProtocolError(1043, 'Bad handshake: this port speaks the protocol of MySQL 4.1 and later');
  }
  reader.uint(4);
  const collationId = reader.uint(1);
  reader.bytes(23);
  const user = reader.terminatedText();
  const response =
    capabilities & Capability.lengthEncodedAuth ? reader.lengthEncodedBytes() : reader.bytes(reader.uint(1));
  const database = (capabilities & Capability.connectWithDatabase && reader.terminatedText()) || undefined;
  return { capabilities, collationId, user, database, response, plugin: readPlugin(reader, capabilities) };
}

export function readChangeUser(reader: PayloadReader, previous: SignIn): SignIn {
  const user = reader.terminatedText();
  const response = reader.bytes(reader.uint(1));
  const database = reader.terminatedText() || undefined;
  const collationId = reader.remaining >= 2 ? reader.uint(2) : previous.collationId;
  return { ...previous, collationId, user, database, response, plugin: readPlugin(reader, previous.capabilities) };
}

export function accessDenied(user: string, host: string, usedPassword: boolean): SqlError {
  return new SqlError(
    1045,
    `Access denied for user '${user}'@'${host}' (using password: ${usedPassword ? 'YES' : 'NO'})`,
  );
}
