import { SqlError } from '@rowhouse/sql';
import { type ErrorDetails, PostgresError, type PostgresFields } from './errors.ts';

/** PostgreSQL's SQLSTATE for each of the engine's error numbers. */
const NUMBERS_BY_STATE: Readonly<Record<string, readonly number[]>> = {
  '0A000': [1235, 1701, 3814, 3815, 3818, 1075],
  '21000': [1242],
  '22001': [1406],
  '22003': [1264, 1690, 1467],
  '22007': [1292, 1525],
  '22012': [1365],
  '2201B': [3685, 3688, 3691, 3692, 3696, 3697],
  '22023': [1210, 1231],
  '22P02': [1366, 1265, 3140],
  '23502': [1048, 1138, 1364],
  '23503': [1451, 1452],
  '23505': [1062],
  '23514': [3819],
  '25006': [1290, 1792],
  '2BP01': [3730, 1553, 1828, 1829, 3959, 3108],
  '2D000': [1422],
  '3D000': [1046, 1049, 1008],
  '40001': [1213],
  '42501': [1044, 1142, 1143, 1227, 1370],
  '42601': [1064, 1136, 1222, 1241],
  '42622': [1059],
  '42701': [1060, 1110],
  '42702': [1052],
  '42703': [1054, 1072, 3820, 3734],
  '42704': [1091, 3940, 3821, 1193, 3579],
  '42710': [1826, 3822],
  '42712': [1066],
  '42803': [1055, 1056, 1111, 1140, 3029],
  '42804': [3780],
  '42809': [1347],
  '42830': [1822, 1239, 6125],
  '42883': [1305, 1582],
  '428C9': [3105],
  '42P01': [1146, 1051, 1109, 1824, 1356],
  '42P04': [1007],
  '42P07': [1050, 1061],
  '42P10': [3065, 1353],
  '42P16': [1068],
  '42P19': [3573, 3574, 3575, 3576, 3577],
  '42P20': [3593, 3584, 3585, 3586],
  '44000': [1369],
  '54001': [1436, 3636],
  '55000': [1288, 1471, 1036],
  '55P03': [1205],
  '57014': [1317, 3024],
};

const STATES = new Map(
  Object.entries(NUMBERS_BY_STATE).flatMap(([state, numbers]) => numbers.map((number) => [number, state] as const)),
);

type Rewording = readonly [
  pattern: RegExp,
  reword: (parts: string[], key: unknown) => [message: string, details?: ErrorDetails],
];

/** Programs and tools match on these messages. */
const REWORDINGS: readonly Rewording[] = [
  [/^Table '[^.]*\.(.*)' doesn't exist/, ([name]) => [`relation "${name}" does not exist`]],
  [/^Unknown table '(?:[^.]*\.)?(.*)'$/, ([name]) => [`table "${name}" does not exist`]],
  [/^Table '(.*)' already exists/, ([name]) => [`relation "${name}" already exists`]],
  [/^Unknown column '(.*)' in '/, ([name]) => [`column "${name}" does not exist`]],
  [/^Column '(.*)' in .* is ambiguous/, ([name]) => [`column reference "${name}" is ambiguous`]],
  [/^Unknown database '(.*)'/, ([name]) => [`database "${name}" does not exist`]],
  [/^Subquery returns more/, () => ['more than one row returned by a subquery used as an expression']],
  [/maximum statement execution time exceeded/, () => ['canceling statement due to statement timeout']],
  [/^Query execution was interrupted/, () => ['canceling statement due to user request']],
  [
    /nonaggregated column '(?:[^.']*\.(?=[^.']*\.))?([^']*)'/,
    ([name]) => [`column "${name}" must appear in the GROUP BY clause or be used in an aggregate function`],
  ],
  [
    /^Cannot add or update a child row.*?\.`(.*?)`, CONSTRAINT `(.*?)`.*REFERENCES `(.*?)`/,
    ([table, constraint, parent], key) => [
      `insert or update on table "${table}" violates foreign key constraint "${constraint}"`,
      {
        schema: 'public',
        table,
        constraint,
        detail: key ? `Key ${key} is not present in table "${parent}".` : undefined,
      },
    ],
  ],
  [
    /^Cannot delete or update a parent row.*?\.`(.*?)`, CONSTRAINT `(.*?)`.*REFERENCES `(.*?)`/,
    ([table, constraint, parent], key) => [
      `update or delete on table "${parent}" violates foreign key constraint "${constraint}" on table "${table}"`,
      {
        schema: 'public',
        table,
        constraint,
        detail: key ? `Key ${key} is still referenced from table "${table}".` : undefined,
      },
    ],
  ],
  [
    /^Duplicate entry '(.*)' for key '(.*)\.(.*)'/s,
    ([key, table, index]) => {
      const constraint = index === 'PRIMARY' ? `${table}_pkey` : index;
      const details = { schema: 'public', table, constraint, detail: `Key (${key}) already exists.` };
      return [`duplicate key value violates unique constraint "${constraint}"`, details];
    },
  ],
  [
    /^Check constraint '(.*)' is violated/,
    ([constraint]) => [`check constraint "${constraint}" is violated by some row`, { constraint }],
  ],
];

function translated(error: SqlError): PostgresFields {
  const code = STATES.get(error.code) ?? (error.sqlState === 'HY000' ? 'XX000' : error.sqlState);
  for (const [pattern, reword] of REWORDINGS) {
    const found = pattern.exec(error.message);
    if (!found) continue;
    const [message, details] = reword(found.slice(1), 'brokenKey' in error && error.brokenKey);
    return { ...details, severity: 'ERROR', code, message };
  }
  return { severity: 'ERROR', code, message: error.message };
}

/** Any error as a PostgreSQL client expects it. */
export function fieldsOf(error: unknown): PostgresFields {
  if (error instanceof PostgresError) return error.fields;
  if (error instanceof SqlError) return translated(error);
  return { severity: 'ERROR', code: 'XX000', message: error instanceof Error ? error.message : String(error) };
}

const MOST_CONTEXT_CHARACTERS = 2000;

/** It keeps its number, for MySQL's clients and handlers. */
export function asPostgresError(error: SqlError): PostgresError {
  if (error instanceof PostgresError) return error;
  const { severity: _, code, message, ...details } = translated(error);
  return new PostgresError(code, message, details, error.code);
}

/** The error, with one more line of where it arose. A position in a routine's text would mislead a client, so it goes. */
export function withContext(error: SqlError, line: string): PostgresError {
  const { severity: _, position: _position, code, message, where, ...details } = fieldsOf(error);
  const lines = where === undefined ? line : where.length > MOST_CONTEXT_CHARACTERS ? where : `${where}\n${line}`;
  return new PostgresError(code, message, { ...details, where: lines }, error.code);
}
