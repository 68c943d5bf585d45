import type { SqlError } from '@rowhouse/sql';
import { alreadyExists, cannotDrop, invalidColumn, invalidObject, TsqlError } from './errors.ts';

/** The engine's errors that keep their message, by SQL Server's number for them. */
const ENGINE_CODES: Readonly<Record<number, readonly number[]>> = {
  102: [1064],
  116: [1241],
  147: [1111],
  174: [1582],
  205: [1222],
  209: [1052],
  220: [1264],
  229: [1044, 1142, 1143, 1227, 1370],
  245: [1292, 1366, 1265],
  252: [3573, 3574, 3575, 3576, 3577],
  468: [1267, 1270, 1271],
  515: [1048, 1364],
  547: [1451, 1452, 3819],
  911: [1046, 1049],
  1013: [1066],
  1205: [1213],
  1222: [1205],
  1779: [1068],
  1801: [1007],
  1913: [1061],
  2627: [1062],
  2628: [1406],
  3701: [1008],
  3726: [3730],
  3728: [1091, 3940],
  3906: [1290, 1792, 1036],
  4108: [3593],
  4121: [1305],
  4712: [1701],
  8115: [1690, 1467],
  8120: [1055, 1140, 3029],
  8156: [1060],
  8158: [1353],
  40517: [1235],
};
const NUMBERS = new Map(
  Object.entries(ENGINE_CODES).flatMap(([number, codes]) => codes.map((code) => [code, Number(number)])),
);

/** KILL, or the deadline. */
export const isInterruption = ({ code }: SqlError): boolean => code === 1317 || code === 3024;

export const interruption = (): TsqlError =>
  new TsqlError(-2, 'The batch was cancelled, or ran past its deadline.', { severity: 11 });

/** An error that has no counterpart, such as a merge conflict, keeps the engine's number. */
export function asTsqlError(error: SqlError): TsqlError {
  if (error instanceof TsqlError) return error;
  if (isInterruption(error)) return interruption();
  const name = /'(.*?)'/.exec(error.message)?.[1] ?? '';
  const unqualified = name.slice(name.indexOf('.') + 1);
  switch (error.code) {
    case 1146:
      return invalidObject(unqualified);
    case 1054:
      return name === unqualified
        ? invalidColumn(name)
        : new TsqlError(207, `Invalid column name '${unqualified}' in '${name}'.`);
    case 1050:
      return alreadyExists(name);
    case 1051:
      return cannotDrop('table', unqualified);

    case 1242:
      return new TsqlError(
        512,
        'Subquery returned more than 1 value. This is not permitted when the subquery follows =, !=, <, <= , >, >= or when the subquery is used as an expression.',
      );
    case 3636:
      return new TsqlError(
        530,
        'The statement terminated. The maximum recursion has been exhausted before statement completion.',
      );
    default: {
      const number = NUMBERS.get(error.code);
      return new TsqlError(number ?? error.code, error.message, number ? {} : { reach: 'statement', severity: 16 });
    }
  }
}
