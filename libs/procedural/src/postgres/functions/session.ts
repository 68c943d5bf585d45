import { fail } from '../errors.ts';
import { SERVER_VERSION } from '../settings.ts';
import { type Builtin, define, defineLenient, stable, volatile } from './define.ts';

const SIZE_UNITS = ['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'];

export const SESSION_FUNCTIONS: readonly Builtin[] = [
  define('version', [], 'text', () => `PostgreSQL ${SERVER_VERSION} (Rowhouse)`),
  stable(define('current_user current_role session_user user', [], 'name', ({ session }) => session.context.userName)),
  stable(
    define('current_database current_catalog', [], 'name', ({ session }) => session.context.database ?? 'postgres'),
  ),
  define('current_schema', [], 'name', () => 'public'),
  define('current_schemas', ['bool'], 'text[]', (withImplicit) =>
    withImplicit ? ['pg_catalog', 'public'] : ['public'],
  ),
  stable(define('pg_backend_pid', [], 'int4', ({ session }) => session.context.connectionId)),
  volatile(define('pg_trigger_depth', [], 'int4', ({ session }) => session.triggerDepth)),
  define('pg_is_in_recovery', [], 'bool', () => false),
  volatile(
    define(
      'current_setting',
      ['text', 'bool?'],
      'text',
      (name, mayBeMissing, { session }) =>
        session.settings.get(name) ??
        (mayBeMissing ? null : fail('42704', `unrecognized configuration parameter "${name}"`)),
    ),
  ),
  volatile(
    defineLenient('set_config', ['text', 'text', 'bool'], 'text', (name, value, local, { session }) => {
      session.settings.set(name ?? fail('22004', 'SET requires parameter name'), value ?? undefined, local === true);
      return session.settings.get(name as string);
    }),
  ),
  volatile(
    define('pg_sleep', ['float8'], 'void', (seconds, { session }) => {
      if (seconds > 0) session.context.sleep(seconds * 1000);
      return '';
    }),
  ),
  volatile(
    define(
      'lastval',
      [],
      'int8',
      ({ session }) => session.lastValue ?? fail('55000', 'lastval is not yet defined in this session'),
    ),
  ),
  defineLenient('num_nulls', ['any...'], 'int4', (values) => values.filter((value) => value === null).length),
  defineLenient('num_nonnulls', ['any...'], 'int4', (values) => values.filter((value) => value !== null).length),
  define('pg_size_pretty', ['int8'], 'text', (bytes) => {
    const step = SIZE_UNITS.findIndex(
      (_, at) => at === SIZE_UNITS.length - 1 || Math.abs(Number(bytes)) / 1024 ** at < 10_239.5,
    );
    return `${Math.round(Number(bytes) / 1024 ** step)} ${SIZE_UNITS[step]}`;
  }),
];
