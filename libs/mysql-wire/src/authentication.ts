import { constants, generateKeyPair, type KeyPairKeyObjectResult, privateDecrypt } from 'node:crypto';
import { promisify } from 'node:util';
import type { Admission, Client, Verdict } from '@rowhouse/wire';
import { accessDenied, type SignIn } from './handshake.ts';
import type { PacketStream } from './packet-stream.ts';

/** How one user proves who they are. Each check gives `undefined` for a wrong password. */
export type Login =
  | { readonly plugin: 'mysql_native_password'; checkScramble(nonce: Buffer, scramble: Buffer): Verdict }
  /** The password itself is asked for, under TLS or the server's RSA key. */
  | { readonly plugin: 'caching_sha2_password'; checkPassword(password: string): Verdict };

/** An unknown user should get a login too, one that always fails, so that names cannot be probed. */
export type Authenticator = (client: Client) => Login;

const SWITCH_PLUGIN = 0xfe;
const MORE_DATA = 0x01;
const SEND_PUBLIC_KEY = 0x02;
const SEND_WHOLE_PASSWORD = 0x04;

let rsaKeys: Promise<KeyPairKeyObjectResult> | undefined;

function exchange(stream: PacketStream): Promise<Buffer> {
  stream.writer.end();
  void stream.flush();
  return stream.read();
}

function withoutTerminator(bytes: Uint8Array): string {
  return Buffer.from(bytes.at(-1) === 0 ? bytes.subarray(0, -1) : bytes).toString();
}

async function askForPassword(stream: PacketStream, nonce: Buffer, tls: boolean): Promise<string | undefined> {
  stream.writer.begin().byte(MORE_DATA).byte(SEND_WHOLE_PASSWORD);
  const answer = await exchange(stream);
  const wantsKey = answer.length === 1 && answer[0] === SEND_PUBLIC_KEY;
  // Clients send the bare password only where they hold the channel safe: under TLS, or on a Unix socket.
  if (tls || !wantsKey) return withoutTerminator(answer);
  rsaKeys ??= promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  const { publicKey, privateKey } = await rsaKeys;
  stream.writer
    .begin()
    .byte(MORE_DATA)
    .text(publicKey.export({ type: 'spki', format: 'pem' }) as string);
  const sealed = await exchange(stream);
  try {
    const masked = privateDecrypt({ key: privateKey, padding: constants.RSA_PKCS1_OAEP_PADDING }, sealed);
    return withoutTerminator(masked.map((byte, i) => byte ^ nonce[i % nonce.length]));
  } catch {
    return undefined;
  }
}

/** Runs the exchange that follows a sign-in packet, up to but not including the final OK. */
export async function authenticate(
  stream: PacketStream,
  signIn: SignIn,
  nonce: Buffer,
  client: Client,
  login: Login,
): Promise<Admission> {
  let { response } = signIn;
  if (signIn.plugin !== login.plugin) {
    stream.writer.begin().byte(SWITCH_PLUGIN).text(login.plugin).byte(0).bytes(nonce).byte(0);
    response = await exchange(stream);
  }
  const usedPassword = response.length > 1;
  let admission: Admission | undefined;
  if (login.plugin === 'mysql_native_password') admission = await login.checkScramble(nonce, response);
  else {
    const password = usedPassword ? await askForPassword(stream, nonce, client.tls) : '';
    admission = password === undefined ? undefined : await login.checkPassword(password);
  }
  if (!admission) throw accessDenied(client.user, client.host, usedPassword);
  return admission;
}
