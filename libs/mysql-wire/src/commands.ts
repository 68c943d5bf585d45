import { type PreparedStatement, quoteName, type ResultColumn, type Session, SqlError } from '@rowhouse/sql';
import { decodeText, LONGTEXT } from '@rowhouse/values';
import { writeColumnDefinition } from './column-definition.ts';
import { Capability, Command } from './constants.ts';
import type { PacketStream } from './packet-stream.ts';
import { ParameterDecoder } from './parameter-decoding.ts';
import type { PayloadReader } from './payload-reader.ts';
import { Replies, UTF8MB4_COLLATION } from './replies.ts';
import { decodeSql } from './sql-text.ts';

interface OpenStatement {
  readonly prepared: PreparedStatement;
  readonly parameters: ParameterDecoder;
}

const PARAMETER_COLUMN: ResultColumn = { name: '?', type: LONGTEXT, nullable: true };
const MOST_PARAMETERS = 0xffff;
const NO_DEFAULT_VALUE = 0xfb;

/** Serves the commands of one signed-in session. */
export class Commands {
  readonly session: Session;
  readonly replies: Replies;
  readonly #stream: PacketStream;
  readonly #statements = new Map<number, OpenStatement>();
  #lastStatementId = 0;
  #allowsScripts: boolean;

  constructor(stream: PacketStream, session: Session, capabilities: number) {
    this.session = session;
    this.replies = new Replies(stream, session.context, capabilities);
    this.#stream = stream;
    this.#allowsScripts = (capabilities & Capability.multiStatements) !== 0;
  }

  get #charset(): string {
    return this.session.context.variable('character_set_client') as string;
  }

  #readSql(reader: PayloadReader): string {
    return /^(utf8|binary)/.test(this.#charset) ? decodeSql(reader.rest()) : decodeText(reader.rest(), this.#charset);
  }

  /** Writes the reply, but for the last packet of a result, which `replies.finish` adds. */
  serve(command: number, reader: PayloadReader): Promise<void> | void {
    this.replies.format = command === Command.execute ? 'binary' : 'text';
    switch (command) {
      case Command.query: {
        const sql = this.#readSql(reader);
        return this.#allowsScripts ? this.session.runScript(sql, this.replies) : this.#run(sql);
      }
      case Command.execute: {
        const { prepared, parameters } = this.#statement(reader);
        // A request for a cursor is passed over: every client then reads the rows as they come.
        reader.bytes(5);
        return this.session.run(prepared, parameters.read(reader, this.#charset), this.replies);
      }
      case Command.prepare:
        return this.#prepare(this.#readSql(reader));
      case Command.closeStatement:
        return void this.#statements.delete(reader.uint(4));
      case Command.sendLongData:
        return this.#statements
          .get(reader.uint(4))
          ?.parameters.addLongData(reader.uint(2), reader.rest(), this.#stream.maxPayloadBytes);
      case Command.resetStatement:
        this.#statement(reader).parameters.reset();
        return this.replies.ok();
      case Command.useDatabase:
        return this.#run(`USE ${quoteName(this.#readSql(reader))}`);
      case Command.kill:
        return this.#run(`KILL ${reader.uint(4)}`);
      case Command.ping:
        return this.replies.ok();
      case Command.setOption:
        this.#allowsScripts = reader.uint(2) === 0;
        return this.replies.endOfData();
      case Command.fieldList:
        return this.#listFields(reader.terminatedText());
      case Command.statistics:
        return this.#statistics();
      default:
        throw new SqlError(1047, `Unknown command ${command}`);
    }
  }

  #run(sql: string): Promise<void> {
    return this.session.run(this.session.prepare(sql), [], this.replies);
  }

  #statement(reader: PayloadReader): OpenStatement {
    const id = reader.uint(4);
    const statement = this.#statements.get(id);
    if (!statement) throw new SqlError(1243, `Unknown prepared statement handler (${id}) given to mysqld_stmt_execute`);
    return statement;
  }

  async #prepare(sql: string): Promise<void> {
    const limit = Number(this.session.context.variable('max_prepared_stmt_count'));
    if (this.#statements.size >= limit) {
      throw new SqlError(1461, `Can't create more than max_prepared_stmt_count statements (current value: ${limit})`);
    }
    const prepared = this.session.prepare(sql);
    const { parameterCount } = prepared;
    if (parameterCount > MOST_PARAMETERS) throw new SqlError(1390, 'Prepared statement contains too many placeholders');
    const columns = await this.session.describe(prepared);
    const id = ++this.#lastStatementId;
    this.#statements.set(id, { prepared, parameters: new ParameterDecoder(parameterCount) });
    this.#stream.writer
      .begin()
      .byte(0)
      .int(id, 4)
      .int(columns.length, 2)
      .int(parameterCount, 2)
      .byte(0)
      .int(0, 2)
      .end();
    this.replies.definitions(new Array(parameterCount).fill(PARAMETER_COLUMN));
    this.replies.definitions(columns);
  }

  /** The shell asks this to complete column names. */
  async #listFields(table: string): Promise<void> {
    for (const column of await this.session.describe(this.session.prepare(`SELECT * FROM ${quoteName(table)}`))) {
      writeColumnDefinition(this.#stream.writer, column, UTF8MB4_COLLATION).byte(NO_DEFAULT_VALUE).end();
    }
    this.replies.endOfData();
  }

  #statistics(): void {
    const { startedAt, sessions, counters } = this.session.context.server;
    const uptime = Math.floor((Date.now() - startedAt) / 1000);
    this.#stream.writer
      .begin()
      .text(`Uptime: ${uptime}  Threads: ${sessions.size}  Questions: ${counters.Questions}`)
      .end();
  }
}
