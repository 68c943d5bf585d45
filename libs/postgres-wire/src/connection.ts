import { randomInt } from 'node:crypto';
import type { Socket } from 'node:net';
import { type Engine, quoteName, type Session, SqlError } from '@rowhouse/sql';
import { ConnectionClosed, hostOf, type ServedConnection, SIGN_IN_TIMEOUT_MS, type TlsSettings } from '@rowhouse/wire';
import { Commands, reportOf } from './commands.ts';
import { WireError } from './message-reader.ts';
import { MessageStream } from './message-stream.ts';
import { writeReport } from './replies.ts';
import { authenticate, type PasswordCheck, readOpening } from './sign-in.ts';

export interface ConnectionSettings {
  readonly engine: Engine;
  readonly checkPassword: PasswordCheck;
  readonly tls?: TlsSettings;
  readonly onFault: (error: unknown) => void;
}

/** By connection id and secret, as a request to cancel gives them. */
export type Cancellable = Map<string, Session>;

/** Clients connect to it to list and create the others, so it needs no repository. */
const MAINTENANCE_DATABASE = 'postgres';
const UNKNOWN_DATABASE = 1049;
const NOT_SETTINGS = new Set(['user', 'database', 'options', 'replication']);
/** How much a client that sends without reading may be owed. */
const MOST_UNSENT_BYTES = 64 * 1024;

/** Those given by name, and as `-c name=value` in `options`. */
function settingsIn(parameters: ReadonlyMap<string, string>): [string, string][] {
  const options = (parameters.get('options') ?? '').matchAll(/(?:-c\s*|--)([\w.]+)=((?:\\.|\S)*)/g);
  return [
    ...[...options].map(([, name, value]): [string, string] => [name, value.replace(/\\(.)/g, '$1')]),
    ...[...parameters].filter(([name]) => !NOT_SETTINGS.has(name)),
  ];
}

/** One client, from its first message to the closing of its socket. */
export class Connection implements ServedConnection {
  session: Session | undefined;
  idleSince: number | undefined;
  readonly #settings: ConnectionSettings;
  readonly #cancellable: Cancellable;
  readonly #stream: MessageStream;
  readonly #host: string;
  readonly #secret = randomInt(2 ** 31);
  #ending = false;

  constructor(socket: Socket, settings: ConnectionSettings, cancellable: Cancellable) {
    this.#settings = settings;
    this.#cancellable = cancellable;
    this.#host = hostOf(socket);
    this.#stream = new MessageStream(socket, () => this.session?.cancel());
  }

  async serve(refusal?: SqlError): Promise<void> {
    const stream = this.#stream;
    const timer = setTimeout(() => this.destroy(), SIGN_IN_TIMEOUT_MS);
    try {
      const commands = await this.#open(refusal).finally(() => clearTimeout(timer));
      if (commands) await this.#serveCommands(commands);
    } catch (error) {
      if (!(error instanceof ConnectionClosed))
        writeReport(stream.writer, 'E', { ...reportOf(error), severity: 'FATAL' });
    }
    stream.end(stream.writer.take());
    this.#cancellable.delete(`${this.session?.context.connectionId} ${this.#secret}`);
    await this.session?.close().catch(this.#settings.onFault);
  }

  drain(): void {
    this.#ending = true;
    if (this.idleSince !== undefined || !this.session) this.destroy();
  }

  destroy(): void {
    this.#stream.destroy();
  }

  /** Gives nothing if the client came only to cancel another's statement, which a full server lets it do too. */
  async #open(refusal: SqlError | undefined): Promise<Commands | undefined> {
    const { engine, tls, checkPassword, onFault } = this.#settings;
    const stream = this.#stream;
    const opening = await readOpening(stream, tls);
    if (opening.kind === 'cancel')
      return void this.#cancellable.get(`${opening.connectionId} ${opening.secret}`)?.cancel();
    if (refusal) throw new WireError('53300', 'sorry, too many clients already');
    const user = opening.parameters.get('user');
    if (!user) throw new WireError('28000', 'no user name was given in the startup packet');
    const admission = await authenticate(stream, { user, host: this.#host, tls: opening.tls }, checkPassword);
    stream.writer.begin('R').int32(0).end();
    const session = engine.openSession({ ...admission, user, host: this.#host, onEnd: () => this.drain() });
    this.session = session;
    await use(session, opening.parameters.get('database') || user);
    const commands = new Commands(stream, session, onFault);
    for (const [name, value] of settingsIn(opening.parameters)) commands.conversation.set(name, value);
    const { context } = session;
    stream.maxMessageBytes = Number(context.variable('max_allowed_packet'));
    this.#cancellable.set(`${context.connectionId} ${this.#secret}`, session);
    stream.writer.begin('K').int32(context.connectionId).int32(this.#secret).end();
    commands.writeReady();
    return commands;
  }

  async #serveCommands(commands: Commands): Promise<void> {
    const stream = this.#stream;
    for (let awaited = true; !this.#ending; ) {
      this.idleSince = Date.now();
      const drained = awaited || stream.writer.length > MOST_UNSENT_BYTES ? stream.flush() : undefined;
      if (drained) await drained;
      const message = await stream.read();
      this.idleSince = undefined;
      if (message.type === 'X') return;
      awaited = await commands.serve(message);
    }
  }
}

async function use(session: Session, database: string): Promise<void> {
  try {
    await session.query(`USE ${quoteName(database)}`);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    // A client that is given no database asks for the one named after its user.
    if (database === MAINTENANCE_DATABASE || database === session.context.userName) return;
    throw error.code === UNKNOWN_DATABASE ? new WireError('3D000', `database "${database}" does not exist`) : error;
  }
}
