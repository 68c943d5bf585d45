import type { Admission, Client, TlsSettings, Verdict } from '@rowhouse/wire';
import { type MessageReader, ProtocolViolation, WireError } from './message-reader.ts';
import type { MessageStream } from './message-stream.ts';

/** Is asked about the empty password first, so that an account without one is never prompted. */
export type PasswordCheck = (client: Client, password: string) => Verdict;

export type Opening =
  | { readonly kind: 'cancel'; readonly connectionId: number; readonly secret: number }
  | { readonly kind: 'start'; readonly parameters: ReadonlyMap<string, string>; readonly tls: boolean };

const CANCEL_REQUEST = 80_877_102;
const TLS_REQUEST = 80_877_103;
const GSS_REQUEST = 80_877_104;
const MAJOR_VERSION = 3;
const ASK_FOR_PASSWORD = 3;

function readParameters(body: MessageReader): Map<string, string> {
  const parameters = new Map<string, string>();
  for (let name = body.text(); name !== ''; name = body.text()) parameters.set(name, body.text());
  return parameters;
}

/** Tells a newer client that this is version 3.0, without extensions, and takes those out of its parameters. */
function negotiate(stream: MessageStream, minorVersion: number, parameters: Map<string, string>): void {
  const extensions = [...parameters.keys()].filter((name) => name.startsWith('_pq_.'));
  if (minorVersion === 0 && extensions.length === 0) return;
  stream.writer
    .begin('v')
    .int32(MAJOR_VERSION << 16)
    .int32(extensions.length);
  for (const name of extensions) {
    stream.writer.text(name);
    parameters.delete(name);
  }
  stream.writer.end();
}

/** Reads what the client came for, starting TLS on the way if it asks. */
export async function readOpening(stream: MessageStream, settings: TlsSettings | undefined): Promise<Opening> {
  for (let tls = false; ; ) {
    const body = await stream.readBody();
    const code = body.int32();
    if (code === CANCEL_REQUEST) return { kind: 'cancel', connectionId: body.int32(), secret: body.int32() };
    if (code >> 16 === MAJOR_VERSION) {
      const parameters = readParameters(body);
      negotiate(stream, code & 0xffff, parameters);
      if (settings?.required && !tls)
        throw new WireError('28000', 'this server requires TLS. Connect with sslmode=require');
      return { kind: 'start', parameters, tls };
    }
    if (tls || (code !== TLS_REQUEST && code !== GSS_REQUEST))
      throw new ProtocolViolation("unsupported frontend protocol: this port speaks version 3 of PostgreSQL's");
    const offered = code === TLS_REQUEST ? settings : undefined;
    void stream.write(Buffer.from(offered ? 'S' : 'N'));
    if (offered) stream.startTls(offered.context);
    tls = offered !== undefined;
  }
}

/** Accounts keep MySQL's verifiers, which SCRAM cannot use. So the password itself is asked for, and only where that is safe. */
export async function authenticate(stream: MessageStream, client: Client, check: PasswordCheck): Promise<Admission> {
  const unprompted = await check(client, '');
  if (unprompted) return unprompted;
  if (!client.tls && client.host !== 'localhost')
    throw new WireError(
      '28000',
      'a password is taken from another machine only under TLS. Start the server with --tls-cert',
    );
  stream.writer.begin('R').int32(ASK_FOR_PASSWORD).end();
  void stream.flush();
  const { type, body } = await stream.read();
  if (type !== 'p') throw new ProtocolViolation('expected a password');
  const admission = await check(client, body.text());
  if (!admission) throw new WireError('28P01', `password authentication failed for user "${client.user}"`);
  return admission;
}
