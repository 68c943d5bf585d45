import type { Socket } from 'node:net';
import { type Engine, quoteName, type Session, SqlError } from '@rowhouse/sql';
import { collationById } from '@rowhouse/values';
import {
  type Admission,
  ConnectionClosed,
  hostOf,
  type ServedConnection,
  SIGN_IN_TIMEOUT_MS,
  type TlsSettings,
} from '@rowhouse/wire';
import { type Authenticator, authenticate } from './authentication.ts';
import { Commands } from './commands.ts';
import { Capability, Command } from './constants.ts';
import {
  asksForTls,
  newNonce,
  readChangeUser,
  readSignIn,
  SERVER_CAPABILITIES,
  type SignIn,
  writeGreeting,
} from './handshake.ts';
import { PacketStream } from './packet-stream.ts';
import { PayloadReader, ProtocolError } from './payload-reader.ts';
import { writeError } from './replies.ts';

export interface ConnectionSettings {
  readonly engine: Engine;
  readonly authenticator: Authenticator;
  readonly tls?: TlsSettings;
  /** Hears of errors that are the server's own fault. The client gets error 1105. */
  readonly onFault: (error: unknown) => void;
}

const REQUEST_LOCAL_FILE = 0xfb;

/** One client, from the greeting to the closing of its socket. */
export class Connection implements ServedConnection {
  readonly #settings: ConnectionSettings;
  readonly #stream: PacketStream;
  readonly #host: string;
  readonly #id: number;
  readonly #nonce = newNonce();
  #tls = false;
  #commands: Commands | undefined;
  idleSince: number | undefined;
  #ending = false;
  #receivingFile = false;
  #filePiece: Promise<Buffer> | undefined;

  constructor(socket: Socket, settings: ConnectionSettings) {
    this.#settings = settings;
    this.#host = hostOf(socket);
    this.#id = settings.engine.takeConnectionId();
    this.#stream = new PacketStream(socket, () => this.#commands?.session.cancel());
  }

  get session(): Session | undefined {
    return this.#commands?.session;
  }

  async serve(refusal?: SqlError): Promise<void> {
    try {
      if (refusal) throw refusal;
      await this.#serveCommands(await this.#greet());
    } catch (error) {
      if (!(error instanceof ConnectionClosed)) writeError(this.#stream.writer, this.#forClient(error));
    }
    this.#stream.end(this.#stream.writer.take());
    await this.#commands?.session.close().catch(this.#settings.onFault);
  }

  drain(): void {
    this.#ending = true;
    if (this.idleSince !== undefined || !this.#commands) this.destroy();
  }

  destroy(): void {
    this.#stream.destroy();
  }

  #forClient(error: unknown): SqlError {
    if (error instanceof SqlError) return error;
    this.#settings.onFault(error);
    return new SqlError(1105, error instanceof Error ? error.message : String(error));
  }

  async #greet(): Promise<[SignIn, Admission]> {
    const { engine, tls } = this.#settings;
    const capabilities = tls ? SERVER_CAPABILITIES : SERVER_CAPABILITIES & ~Capability.tls;
    const version = engine.state.variables.get('version') as string;
    const timer = setTimeout(() => this.destroy(), SIGN_IN_TIMEOUT_MS);
    try {
      const greeting = {
        version,
        connectionId: this.#id,
        capabilities,
        nonce: this.#nonce,
        plugin: 'mysql_native_password',
      };
      writeGreeting(this.#stream.writer, greeting);
      void this.#stream.flush();
      let payload = await this.#stream.read();
      if (tls && asksForTls(payload)) {
        this.#stream.startTls(tls.context);
        this.#tls = true;
        payload = await this.#stream.read();
      }
      if (tls?.required && !this.#tls) {
        throw new SqlError(3159, 'Connections using insecure transport are prohibited. Connect with TLS.');
      }
      return await this.#signIn(readSignIn(payload, capabilities));
    } finally {
      clearTimeout(timer);
    }
  }

  async #signIn(signIn: SignIn): Promise<[SignIn, Admission]> {
    const client = { user: signIn.user, host: this.#host, tls: this.#tls };
    return [
      signIn,
      await authenticate(this.#stream, signIn, this.#nonce, client, this.#settings.authenticator(client)),
    ];
  }

  async #openSession(signIn: SignIn, admission: Admission): Promise<Commands> {
    await this.#commands?.session.close();
    const options = {
      ...admission,
      user: signIn.user,
      host: this.#host,
      countFoundRows: (signIn.capabilities & Capability.foundRows) !== 0,
      readLocalFile:
        signIn.capabilities & Capability.localFiles ? (name: string) => this.#readLocalFile(name) : undefined,
      onEnd: () => this.drain(),
    };
    const session = this.#settings.engine.openSession(options, this.#id);
    const { context } = session;
    const collation = collationById(signIn.collationId);
    if (collation && collation.charset !== 'utf8mb4') context.setNames(collation.charset);
    this.#stream.maxPayloadBytes = Number(context.variable('max_allowed_packet'));
    this.#commands = new Commands(this.#stream, session, signIn.capabilities);
    if (signIn.database !== undefined) await session.query(`USE ${quoteName(signIn.database)}`);
    this.#commands.replies.ok();
    return this.#commands;
  }

  async #serveCommands([signIn, admission]: [SignIn, Admission]): Promise<void> {
    let commands = await this.#openSession(signIn, admission);
    while (!this.#ending) {
      const drained = this.#stream.flush();
      this.idleSince = Date.now();
      if (drained) await drained;
      const reader = new PayloadReader(await this.#stream.read());
      this.idleSince = undefined;
      const command = reader.uint(1);
      if (command === Command.quit) return;
      if (command === Command.changeUser) {
        [signIn, admission] = await this.#signIn(readChangeUser(reader, signIn));
        commands = await this.#openSession(signIn, admission);
      } else if (command === Command.resetConnection) {
        commands = await this.#openSession({ ...signIn, database: commands.session.context.database }, admission);
      } else await this.#serveCommand(commands, command, reader);
    }
  }

  async #serveCommand(commands: Commands, command: number, reader: PayloadReader): Promise<void> {
    try {
      await commands.serve(command, reader);
      commands.replies.finish();
    } catch (error) {
      if (error instanceof ProtocolError || error instanceof ConnectionClosed) throw error;
      // The client reads no answer until it has sent the whole file.
      while (this.#receivingFile) await this.#nextFilePiece();
      commands.replies.fail(this.#forClient(error));
    }
  }

  /** A statement that was interrupted may have left a read waiting: that one is continued, not doubled. */
  #nextFilePiece(): Promise<Buffer> {
    this.#filePiece ??= this.#stream.read().then((piece) => {
      this.#filePiece = undefined;
      this.#receivingFile = piece.length > 0;
      return piece;
    });
    return this.#filePiece;
  }

  async *#readLocalFile(name: string): AsyncGenerator<Uint8Array> {
    this.#commands?.replies.finish(true);
    this.#stream.writer.begin().byte(REQUEST_LOCAL_FILE).text(name).end();
    void this.#stream.flush();
    this.#receivingFile = true;
    for (let piece = await this.#nextFilePiece(); piece.length > 0; piece = await this.#nextFilePiece()) yield piece;
  }
}
