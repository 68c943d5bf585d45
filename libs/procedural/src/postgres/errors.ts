import { SqlError } from '@rowhouse/sql';

/** An error or a notice, as PostgreSQL's protocol carries it. */
export interface PostgresFields {
  readonly severity: string;
  readonly code: string;
  readonly message: string;
  readonly detail?: string;
  readonly hint?: string;
  readonly where?: string;
  readonly schema?: string;
  readonly table?: string;
  readonly column?: string;
  readonly dataType?: string;
  readonly constraint?: string;
  /** In the statement's text, from 1. */
  readonly position?: number;
}

export type ErrorDetails = Omit<PostgresFields, 'severity' | 'code' | 'message'>;

/** For clients of MySQL's protocol, which want a number too. */
const NUMBERS: Readonly<Record<string, number>> = { '42601': 1064, '0A000': 1235, P0001: 1644 };

export class PostgresError extends SqlError {
  readonly fields: PostgresFields;

  constructor(state: string, message: string, details: ErrorDetails = {}, number = NUMBERS[state] ?? 1105) {
    const place = details.where?.split('\n')[0];
    super(number, place ? `${message} (${place})` : message, state);
    this.fields = { ...details, severity: 'ERROR', code: state, message };
  }
}

export function fail(state: string, message: string, details?: ErrorDetails): never {
  throw new PostgresError(state, message, details);
}

/** What is not implemented is refused by name, never ignored. */
export function refuse(feature: string, hint?: string): never {
  fail('0A000', `Rowhouse does not support ${feature}`, hint ? { hint } : {});
}

export function invalidText(type: string, text: string, state = '22P02'): never {
  fail(state, `invalid input syntax for type ${type}: "${text}"`);
}

export function divisionByZero(): never {
  fail('22012', 'division by zero');
}
