import { SqlError } from '@rowhouse/sql';

/**
 * What an error ends when nothing catches it. A `scope` error is one of compiling, which a TRY at the same level cannot
 * catch. A `transaction` error ends the batch and rolls back.
 */
export type Reach = 'statement' | 'scope' | 'batch' | 'transaction';

const NUMBERS_BY_REACH: Readonly<Partial<Record<Reach, readonly number[]>>> = {
  scope: [
    102, 105, 109, 110, 113, 116, 120, 121, 130, 134, 137, 147, 155, 156, 174, 191, 195, 205, 206, 207, 208, 209, 213,
    243, 257, 264, 271, 402, 468, 529, 1013, 1087, 4104, 4108, 4121, 4145, 8116, 8117, 8120, 8155, 8156, 8158, 40517,
  ],
  transaction: [
    217, 232, 235, 241, 245, 281, 293, 295, 1205, 2714, 3609, 3616, 3930, 8114, 8169, 8672, 9400, 9819, 13607, 13608,
    13609, 13623, 13624,
  ],
};
const REACHES = new Map(
  Object.entries(NUMBERS_BY_REACH).flatMap(([reach, numbers]) => numbers.map((number) => [number, reach as Reach])),
);
const SEVERITIES: Readonly<Record<number, number>> = { 229: 14, 1205: 13, 2601: 14, 2627: 14, 3701: 11 };
const LAST_SYNTAX_ERROR = 199;
/** MySQL's protocol has 16 bits for an error's number. */
const LARGEST_CODE = 65_535;
export const USER_ERROR = 50_000;

export interface ErrorDetails {
  readonly severity?: number;
  readonly state?: number;
  readonly reach?: Reach;
  /** By RAISERROR or THROW. */
  readonly raised?: boolean;
}

/** An error with SQL Server's number, and its wording where programs depend on that. */
export class TsqlError extends SqlError {
  readonly number: number;
  /** ERROR_MESSAGE(). `message` adds the place. */
  readonly text: string;
  readonly severity: number;
  readonly state: number;
  readonly raised: boolean;
  reach: Reach;
  line: number | undefined;
  procedure: string | undefined;

  constructor(number: number, text: string, details: ErrorDetails = {}) {
    const fits = number > 0 && number <= LARGEST_CODE;
    super(fits ? number : USER_ERROR, fits ? text : `Error ${number}: ${text}`, sqlStateOf(number));
    this.number = number;
    this.text = text;
    this.severity = details.severity ?? SEVERITIES[number] ?? (number <= LAST_SYNTAX_ERROR ? 15 : 16);
    this.state = details.state ?? 1;
    this.reach = details.reach ?? REACHES.get(number) ?? 'statement';
    this.raised = details.raised ?? false;
  }

  /** Only the first place counts, which is where it arose. */
  at(line: number, routine?: { readonly kind: string; readonly name: string }): this {
    if (this.line !== undefined) return this;
    this.line = line;
    this.procedure = routine?.name;
    if (routine) this.message += ` (in ${routine.kind} ${routine.name}, line ${line})`;
    else if (!this.raised) this.message += ` (line ${line})`;
    return this;
  }
}

function sqlStateOf(number: number): string {
  if ([515, 547, 2601, 2627].includes(number)) return '23000';
  return number === 1205 ? '40001' : '42000';
}

const NOT_SUPPORTED = 40_517;

export function notSupported(feature: string): TsqlError {
  return new TsqlError(NOT_SUPPORTED, `${feature} is not supported in Rowhouse's T-SQL.`);
}

export function overflow(from: string, to: string): TsqlError {
  return new TsqlError(8115, `Arithmetic overflow error converting ${from} to data type ${to}.`);
}

export function badArgument(type: string, position: number, name: string): TsqlError {
  return new TsqlError(8116, `Argument data type ${type} is invalid for argument ${position} of ${name} function.`);
}

export function invalidObject(name: string): TsqlError {
  return new TsqlError(208, `Invalid object name '${name}'.`);
}

export function invalidColumn(name: string): TsqlError {
  return new TsqlError(207, `Invalid column name '${name}'.`);
}

export function alreadyExists(name: string): TsqlError {
  return new TsqlError(2714, `There is already an object named '${name}' in the database.`);
}

export function cannotDrop(kind: string, name: string): TsqlError {
  return new TsqlError(
    3701,
    `Cannot drop the ${kind} '${name}', because it does not exist or you do not have permission.`,
  );
}
