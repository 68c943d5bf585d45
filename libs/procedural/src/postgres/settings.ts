import type { StatementContext } from '@rowhouse/sql';
import type { TimeZone } from '@rowhouse/sql/binding';
import { fail, refuse } from './errors.ts';
import { zoneNamed } from './types/datetime.ts';
import { parseInterval, spanOf } from './types/interval.ts';

export const SERVER_VERSION = '15.0';
export const MESSAGE_LEVELS: readonly string[] = 'debug5 debug4 debug3 debug2 debug1 log notice warning error'.split(
  ' ',
);

interface Definition {
  readonly name: string;
  readonly initial: string;
  /** The only values that it can take, since others would change what is not implemented. */
  readonly only?: RegExp;
}

const DEFINITIONS = new Map(
  (
    [
      ['application_name', ''],
      ['bytea_output', 'hex', /^hex$/i],
      ['check_function_bodies', 'on'],
      ['client_encoding', 'UTF8', /^\W*(utf\W?8|unicode|sql_ascii)\W*$/i],
      ['client_min_messages', 'notice'],
      ['DateStyle', 'ISO, MDY', /^iso(, ?mdy)?$/i],
      ['default_table_access_method', 'heap'],
      ['default_tablespace', ''],
      ['default_transaction_isolation', 'repeatable read'],
      ['default_transaction_read_only', 'off', /^off$/i],
      ['extra_float_digits', '1'],
      ['idle_in_transaction_session_timeout', '0', /^0$/],
      ['integer_datetimes', 'on', /^on$/],
      ['IntervalStyle', 'postgres', /^postgres$/i],
      ['lock_timeout', '0'],
      ['max_identifier_length', '63', /^63$/],
      ['row_security', 'on'],
      ['search_path', '"$user", public'],
      ['server_encoding', 'UTF8', /^UTF8$/],
      ['server_version', SERVER_VERSION, /^15\.0$/],
      ['server_version_num', '150000', /^150000$/],
      ['standard_conforming_strings', 'on', /^on$/i],
      ['statement_timeout', '0'],
      ['synchronous_commit', 'on'],
      ['TimeZone', 'UTC'],
      ['transaction_isolation', 'repeatable read'],
      ['work_mem', '4MB'],
      ['xmloption', 'content'],
    ] as const
  ).map(([name, initial, only]): [string, Definition] => [name.toLowerCase(), { name, initial, only }]),
);

/** PostgreSQL counts a bare number of hours eastward, but `UTC+2` and `+02:00` westward, as POSIX does. */
export function zoneOfSetting(value: string): TimeZone {
  const [, prefix, sign, hours, minutes] = /^(utc|gmt)?([+-]?)(\d\d?)(?::(\d\d))?$/i.exec(value) ?? [];
  if (!hours) return zoneNamed(value);
  const westward = (sign === '-') !== Boolean(prefix || minutes);
  return zoneNamed(`${westward ? '-' : '+'}${hours}:${minutes ?? '00'}`);
}

/** PostgreSQL's own parameters, and those with a dot in their name, which are the user's. */
export class Settings {
  zone: TimeZone = zoneNamed('utc');
  readonly #context: StatementContext;
  readonly #values = new Map<string, string>();
  /** What SET LOCAL hid. */
  readonly #hidden = new Map<string, string | undefined>();
  /** A limit that the host set can be shortened, but not lifted. */
  readonly #hostTimeLimit: number;

  constructor(context: StatementContext) {
    this.#context = context;
    this.#hostTimeLimit = Number(context.variable('max_execution_time'));
  }

  static has(name: string): boolean {
    return DEFINITIONS.has(name.toLowerCase()) || name.includes('.');
  }

  static spelling(name: string): string {
    return DEFINITIONS.get(name.toLowerCase())?.name ?? name;
  }

  get names(): string[] {
    return [...DEFINITIONS.values()].map(({ name }) => name);
  }

  get(name: string): string | undefined {
    const key = name.toLowerCase();
    return this.#values.get(key) ?? DEFINITIONS.get(key)?.initial;
  }

  /** `undefined` is DEFAULT. */
  set(name: string, value: string | undefined, local = false): void {
    const key = name.toLowerCase();
    if (!Settings.has(key)) fail('42704', `unrecognized configuration parameter "${name}"`);
    const { initial = '', only } = DEFINITIONS.get(key) ?? {};
    if (value !== undefined && only?.test(value) === false) refuse(`${Settings.spelling(name)} = '${value}'`);
    const before = this.get(key);
    this.#values.set(key, this.#apply(key, only ? initial : (value ?? initial)));
    if (!local) this.#hidden.delete(key);
    else if (!this.#hidden.has(key)) this.#hidden.set(key, before);
  }

  #apply(key: string, value: string): string {
    const invalid = (): never => fail('22023', `invalid value for parameter "${Settings.spelling(key)}": "${value}"`);
    if (key === 'timezone') {
      this.zone = zoneOfSetting(value);
      this.#context.settingsChanged();
    } else if (key === 'client_min_messages') {
      const level = value.toLowerCase() === 'debug' ? 'debug2' : value.toLowerCase();
      return MESSAGE_LEVELS.includes(level) ? level : invalid();
    } else if (key === 'statement_timeout') {
      if (!/^\d+ ?(ms|s|min|h|d)?$/.test(value)) invalid();
      const wanted = /\d$/.test(value) ? Number(value) : Number(spanOf(parseInterval(value))) / 1000;
      const limits = [wanted, this.#hostTimeLimit].filter((limit) => limit > 0);
      this.#context.variables.put('max_execution_time', limits.length > 0 ? Math.min(...limits) : 0);
      return /^[1-9]\d*$/.test(value) ? (wanted % 1000 === 0 ? `${wanted / 1000}s` : `${wanted}ms`) : value;
    }
    return value;
  }

  resetAll(): void {
    for (const key of this.#values.keys()) this.set(key, undefined);
  }

  endTransaction(): void {
    for (const [key, value] of this.#hidden) this.set(key, value);
  }
}
