import {
  fieldsOf,
  type PostgresColumn,
  PostgresConversation,
  type PostgresFields,
  type PostgresStatement,
} from '@rowhouse/procedural/postgres';
import type { Session } from '@rowhouse/sql';
import { ConnectionClosed } from '@rowhouse/wire';
import { decodeWhole } from './binary/arrays.ts';
import { binaryFormatOf } from './binary/formats.ts';
import { receiveCopy, sendCopy } from './copy.ts';
import { decodeText, type MessageReader, ProtocolViolation, WireError } from './message-reader.ts';
import type { Message, MessageStream } from './message-stream.ts';
import { Portal, type RowSink } from './portal.ts';
import { isBinary, writeDescription, writeReport } from './replies.ts';

interface Prepared {
  /** Absent when the text held none. */
  readonly statement?: PostgresStatement;
  readonly parameterOids: readonly number[];
  readonly columns?: readonly PostgresColumn[];
}

interface Parameter {
  readonly oid: number;
  readonly text: string | null;
}

const ALL_ROWS = Number.POSITIVE_INFINITY;
const SYNC = 'S'.charCodeAt(0);
const COPY_MESSAGES = 'dcf';

export function reportOf(error: unknown): PostgresFields {
  return error instanceof WireError
    ? { severity: 'ERROR', code: error.state, message: error.message }
    : fieldsOf(error);
}

/** Serves the messages of a client that has signed in, in the simple and the extended protocol. */
export class Commands {
  readonly conversation: PostgresConversation;
  readonly #session: Session;
  readonly #stream: MessageStream;
  readonly #onFault: (error: unknown) => void;
  readonly #statements = new Map<string, Prepared>();
  readonly #portals = new Map<string, { readonly prepared: Prepared; readonly portal: Portal }>();
  /** The one whose statement is waiting for its rows to be fetched. */
  #suspended: Portal | undefined;
  /** After an error in the extended protocol, messages are passed over up to the next Sync. */
  #skipping = false;
  #reported: Readonly<Record<string, string>> = {};

  constructor(stream: MessageStream, session: Session, onFault: (error: unknown) => void) {
    this.#stream = stream;
    this.#session = session;
    this.#onFault = onFault;
    this.conversation = new PostgresConversation(session, (notice) => writeReport(stream.writer, 'N', notice));
  }

  /** Gives whether the client may now be waiting for the answers. */
  async serve({ type, body }: Message): Promise<boolean> {
    if (COPY_MESSAGES.includes(type) || (this.#skipping && type !== 'S')) return false;
    const answered = await this.#attempt(() => this.#dispatch(type, body));
    if (type !== 'Q' && type !== 'S') {
      this.#skipping = !answered;
      return type === 'H' || !answered;
    }
    this.#skipping = false;
    if (this.conversation.status !== 'T') await this.#closePortals();
    if (!this.#suspended) await this.#attempt(() => this.conversation.sync());
    this.writeReady();
    return true;
  }

  writeReady(): void {
    const { writer } = this.#stream;
    const reported = this.conversation.reported();
    for (const [name, value] of Object.entries(reported)) {
      if (this.#reported[name] !== value) writer.begin('S').text(name).text(value).end();
    }
    this.#reported = reported;
    writer.begin('Z').letter(this.conversation.status).end();
  }

  /** Gives whether the work succeeded, having told the client if not. */
  async #attempt(work: () => unknown): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (error) {
      if (error instanceof ProtocolViolation || error instanceof ConnectionClosed) throw error;
      const report = reportOf(error);
      if (report.code === 'XX000' && !('sqlState' in Object(error))) this.#onFault(error);
      await this.#freeSession('drop');
      this.conversation.fail();
      writeReport(this.#stream.writer, 'E', report);
      return false;
    }
  }

  #dispatch(type: string, body: MessageReader): unknown {
    switch (type) {
      case 'Q':
        return this.#query(body.text());
      case 'P':
        return this.#parse(
          body.text(),
          body.text(),
          body.list(() => body.int32()),
        );
      case 'B':
        return this.#bind(body);
      case 'D':
        return this.#describe(body.letter(), body.text());
      case 'E':
        return this.#execute(body.text(), body.int32());
      case 'C':
        return this.#close(body.letter(), body.text());
      case 'H':
      case 'S':
        return undefined;
      default:
        throw new ProtocolViolation(`invalid frontend message type ${type.charCodeAt(0)}`);
    }
  }

  async #freeSession(surplus: 'hold' | 'drop'): Promise<void> {
    await this.#suspended?.finish(surplus);
    this.#suspended = undefined;
  }

  async #closePortal(name: string): Promise<void> {
    if (this.#suspended && this.#portals.get(name)?.portal === this.#suspended) await this.#freeSession('drop');
    this.#portals.delete(name);
  }

  async #closePortals(): Promise<void> {
    if (this.#suspended) await this.#freeSession('drop');
    this.#portals.clear();
  }

  async #run(
    statement: PostgresStatement,
    parameters: readonly Parameter[],
    sink: RowSink,
    more: boolean,
  ): Promise<string> {
    const stream = this.#stream;
    let copiesOut = false;
    const copyOut = (columns: number): ReturnType<typeof sendCopy> => {
      copiesOut = true;
      return sendCopy(stream, columns);
    };
    const withCopy = { ...sink, copyIn: (columns: number) => receiveCopy(stream, columns), copyOut };
    const tag = await this.conversation.execute(statement, parameters, withCopy, more);
    if (copiesOut) stream.writer.begin('c').end();
    return tag;
  }

  async #query(sql: string): Promise<void> {
    const { writer } = this.#stream;
    await this.#closePortal('');
    await this.#freeSession('hold');
    this.#statements.delete('');
    const statements = this.conversation.parse(sql);
    if (statements.length === 0) writer.begin('I').end();
    for (const [at, statement] of statements.entries()) {
      const portal = new Portal(this.#stream, [], (sink) => {
        const columns = (described: PostgresColumn[]): void => {
          writeDescription(writer, described, []);
          sink.columns(described);
        };
        return this.#run(statement, [], { ...sink, columns }, at < statements.length - 1);
      });
      const tag = (await portal.fetch(ALL_ROWS)) as string;
      writer.begin('C').text(tag).end();
    }
  }

  #checkRoom(kind: string, held: ReadonlyMap<string, unknown>): void {
    const most = Number(this.#session.context.variable('max_prepared_stmt_count'));
    if (held.size >= most) throw new WireError('54000', `a connection may hold ${most} ${kind}s. Close some first`);
  }

  async #parse(name: string, sql: string, parameterOids: readonly number[]): Promise<void> {
    if (name === '') this.#statements.delete(name);
    if (this.#statements.has(name)) throw new WireError('42P05', `prepared statement "${name}" already exists`);
    this.#checkRoom('prepared statement', this.#statements);
    await this.#freeSession('hold');
    const [statement, another] = this.conversation.parse(sql);
    if (another) throw new WireError('42601', 'cannot insert multiple commands into a prepared statement');
    const described = statement ? await this.conversation.describe(statement, parameterOids) : { parameterOids };
    this.#statements.set(name, { statement, ...described });
    this.#stream.writer.begin('1').end();
  }

  #statement(name: string): Prepared {
    const prepared = this.#statements.get(name);
    if (!prepared) throw new WireError('26000', `prepared statement "${name}" does not exist`);
    return prepared;
  }

  #portal(name: string): { readonly prepared: Prepared; readonly portal: Portal } {
    const bound = this.#portals.get(name);
    if (!bound) throw new WireError('34000', `portal "${name}" does not exist`);
    return bound;
  }

  async #bind(body: MessageReader): Promise<void> {
    const name = body.text();
    const prepared = this.#statement(body.text());
    const { statement, parameterOids, columns = [] } = prepared;
    const parameterFormats = body.list(() => body.int16() === 1);
    const values = body.list(() => body.value());
    const formats = body.list(() => body.int16() === 1);
    if (values.length !== parameterOids.length) {
      throw new WireError(
        '08P01',
        `bind message supplies ${values.length} parameters, but the prepared statement requires ${parameterOids.length}`,
      );
    }
    if (formats.length > 1 && formats.length !== columns.length)
      throw new WireError(
        '08P01',
        `bind message has ${formats.length} result formats but query has ${columns.length} columns`,
      );
    const parameters = values.map((bytes, at): Parameter => {
      const oid = parameterOids[at];
      const binary = isBinary(parameterFormats, at);
      return { oid, text: bytes && (binary ? decodeWhole(binaryFormatOf(oid), bytes) : decodeText(bytes)) };
    });
    if (name === '') await this.#closePortal(name);
    if (this.#portals.has(name)) throw new WireError('42P03', `portal "${name}" already exists`);
    this.#checkRoom('portal', this.#portals);
    const portal = new Portal(this.#stream, formats, (sink) => {
      // The client decodes rows by the description that it was given, however long ago.
      const checked = (now: PostgresColumn[]): void => {
        if (now.length !== columns.length || now.some(({ oid }, at) => oid !== columns[at].oid))
          throw new WireError('0A000', 'cached plan must not change result type');
        sink.columns(now);
      };
      // A write that is alone in its transaction can be run again after a conflict.
      const more = this.#stream.nextByte !== SYNC;
      return this.#run(statement as PostgresStatement, parameters, { ...sink, columns: checked }, more);
    });
    this.#portals.set(name, { prepared, portal });
    this.#stream.writer.begin('2').end();
  }

  /** A cursor that SQL declared is a portal too. */
  async #describeCursor(name: string): Promise<void> {
    await this.#freeSession('hold');
    const [fetch] = this.conversation.parse(`FETCH ALL FROM "${name.replaceAll('"', '""')}"`);
    writeDescription(this.#stream.writer, (await this.conversation.describe(fetch, [])).columns, []);
  }

  async #describe(kind: string, name: string): Promise<void> {
    const { writer } = this.#stream;
    if (kind === 'P' && name !== '' && !this.#portals.has(name)) return await this.#describeCursor(name);
    if (kind === 'P') {
      const { prepared, portal } = this.#portal(name);
      writeDescription(writer, prepared.columns, portal.formats);
      return;
    }
    const { parameterOids, columns } = this.#statement(name);
    writer.begin('t').int16(parameterOids.length);
    for (const oid of parameterOids) writer.int32(oid);
    writer.end();
    writeDescription(writer, columns, []);
  }

  async #execute(name: string, count: number): Promise<void> {
    const { writer } = this.#stream;
    const { prepared, portal } = this.#portal(name);
    if (!prepared.statement) return writer.begin('I').end();
    if (this.#suspended !== portal) await this.#freeSession('hold');
    this.#suspended = undefined;
    const tag = await portal.fetch(count > 0 ? count : ALL_ROWS);
    if (tag !== undefined) return writer.begin('C').text(tag).end();
    this.#suspended = portal;
    writer.begin('s').end();
  }

  async #close(kind: string, name: string): Promise<void> {
    if (kind === 'P') await this.#closePortal(name);
    else this.#statements.delete(name);
    this.#stream.writer.begin('3').end();
  }
}
