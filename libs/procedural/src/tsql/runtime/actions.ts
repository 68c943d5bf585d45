// The statements that read no table of their own.

import { type Expression, PAUSE, type TypedValue } from '@rowhouse/sql';
import { compileValue } from '@rowhouse/sql/extension';
import { type Integer, timeOfDay } from '@rowhouse/values';
import type { Label } from '../../machine/program.ts';
import { computing } from '../../machine/stepping.ts';
import { TsqlError, USER_ERROR } from '../errors.ts';
import { formatMessage } from '../functions/messages.ts';
import { BIG_INTEGER, type DataType, dataType, INTEGER, LONG_TEXT } from '../types/data-type.ts';
import type { Variable } from './program.ts';
import { type Action, compiledAs, immediately, withValues } from './steps.ts';

const HIGHEST_REMARK = 10;
const HIGHEST_USER_SEVERITY = 18;
const LONGEST_PRINT = 8000;
const MILLISECONDS_PER_DAY = 86_400_000;

export function assign({ slot, type }: Variable, value: Expression): Action {
  return (session) => {
    const cell = session.current.cells[slot];
    const compile = (): (() => void) => {
      const evaluate = compiledAs(value, type, session);
      return () => {
        cell.value = evaluate();
      };
    };
    return computing([value], compile, session.context);
  };
}

export function jumpUnless(condition: Expression, target: Label): Action {
  return (session) => {
    const { frame } = session.current.machine;
    const compile = (): (() => void) => {
      const holds = compiledAs(condition, BIG_INTEGER, session);
      return () => {
        if (!holds()) frame.position = target.position;
      };
    };
    return computing([condition], compile, session.context);
  };
}

export function returning(value: Expression | undefined, type: DataType): Action {
  return withValues(value ? [[value, type]] : [], ([result], { current }) => {
    current.result = result;
    current.machine.frame.position = Number.POSITIVE_INFINITY;
  });
}

export const print = (value: Expression): Action =>
  withValues([[value, LONG_TEXT]], ([text], session) => session.print(String(text ?? '').slice(0, LONGEST_PRINT)));

export function raiseError(given: readonly Expression[], setsError: boolean): Action {
  return (session) => {
    const compile = (): (() => void) => {
      const [template, ...args] = [given[0], ...given.slice(3)].map((arg) => compileValue(arg, session.context));
      const [severityOf, stateOf] = given.slice(1, 3).map((arg) => compiledAs(arg, INTEGER, session));
      return () => {
        const { value: text }: TypedValue = template();
        const [severity, state] = [Math.max(Number(severityOf()), 0), Number(stateOf() ?? 1)];
        if (typeof text === 'number')
          throw new TsqlError(
            18054,
            `Error ${text}, severity ${severity}, state ${state} was raised, but no message with that error number was found in sys.messages.`,
          );
        if (severity > HIGHEST_USER_SEVERITY)
          throw new TsqlError(
            2754,
            'Error severity levels greater than 18 can only be specified by members of the sysadmin role, using the WITH LOG option.',
          );
        const message = formatMessage(
          String(text ?? ''),
          args.map((arg) => arg()),
        );
        if (severity > HIGHEST_REMARK)
          throw new TsqlError(USER_ERROR, message, { severity, state: state < 0 ? 1 : state % 256, raised: true });
        session.print(message);
        session.lastError = setsError ? USER_ERROR : 0;
      };
    };
    return computing(given, compile, session.context);
  };
}

export function throwError([number, message, state]: readonly Expression[]): Action {
  return withValues(
    [
      [number, INTEGER],
      [message, dataType('nvarchar', 2048)],
      [state, dataType('tinyint')],
    ],
    ([code, text, given]) => {
      if (Number(code) < USER_ERROR)
        throw new TsqlError(
          35100,
          `Error number ${code} in the THROW statement is outside the valid range. Specify an error number in the valid range of 50000 to 2147483647.`,
          { reach: 'batch' },
        );
      throw new TsqlError(code as number, String(text ?? '').replaceAll('%%', '%'), {
        state: Number(given),
        reach: 'batch',
        raised: true,
      });
    },
  );
}

export const rethrow: Action = immediately(({ current }) => {
  const error = current.handledError as TsqlError;
  error.reach = 'batch';
  throw error;
});

export function waitFor(time: Expression, isDelay: boolean): Action {
  return withValues([[time, dataType('datetime2', 0, 3)]], function* wait([value], { context }) {
    const milliseconds = timeOfDay((value ?? 0) as Integer) / 1000;
    context.sleep(
      isDelay
        ? milliseconds
        : (milliseconds - (Date.now() % MILLISECONDS_PER_DAY) + MILLISECONDS_PER_DAY) % MILLISECONDS_PER_DAY,
    );
    yield PAUSE;
  });
}
