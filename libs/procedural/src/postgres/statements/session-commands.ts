import type { Expression, ResultColumn, TypedValue, Work } from '@rowhouse/sql';
import { compileExpression, routeOf } from '@rowhouse/sql/extension';
import { formatValue, type Row } from '@rowhouse/values';
import { assignedTo } from '../binding/coercion.ts';
import type { Environment, Runnable } from '../binding/environment.ts';
import { resolveTypeName } from '../catalog/user-types.ts';
import { fail } from '../errors.ts';
import { Settings } from '../settings.ts';
import { numberOf, type SessionCommand, textOf } from '../syntax/ast.ts';
import { parseStatement } from '../syntax/statements.ts';
import { CAST } from '../types/casts.ts';
import { parseBoolean } from '../types/text.ts';
import { TYPES } from '../types/types.ts';
import { compileMove, portalNamed } from './cursors.ts';
import { runTransactionCommand } from './transactions.ts';

type Command<Kind> = SessionCommand & { readonly kind: Kind };

const textColumn = (name: string): ResultColumn => ({ name, type: TYPES.text.sql, nullable: true });

function acting(act: () => unknown): Runnable {
  return {
    *run() {
      act();
      yield [];
      return 0;
    },
  };
}

function giving(columns: readonly ResultColumn[] | undefined, rows: () => Row[]): Runnable {
  return {
    columns,
    *run() {
      const all = rows();
      yield columns ? all : [];
      return all.length;
    },
  };
}

/** The engine's variables, such as `dolt_allow_commit_conflicts` and `dialect`, are set the same way. */
function* set({ name, value, local }: Command<'set'>, { context, session }: Environment): Work<number> {
  if (name === 'all') session.settings.resetAll();
  else if (Settings.has(name)) session.settings.set(name, value, local);
  else if (name === 'transaction_read_only' && local) context.transaction.readOnly = parseBoolean(value ?? 'off');
  else {
    const given: Expression =
      value === undefined ? { kind: 'default' } : /^\d+$/.test(value) ? numberOf(Number(value)) : textOf(value);
    const item = {
      kind: 'variable',
      target: { kind: 'systemVariable', name, scope: 'session' },
      value: given,
    } as const;
    yield* routeOf({ kind: 'set', items: [item] }, context)
      .compile()
      .run() as Work;
  }
  return 0;
}

function show(name: string, { context, session: { settings } }: Environment): Runnable {
  if (name === 'all')
    return giving(['name', 'setting'].map(textColumn), () =>
      settings.names.map((each) => [each, settings.get(each) ?? null]),
    );
  const definition = Settings.has(name) ? undefined : context.variables.definition(name);
  const read = (): string | undefined =>
    definition ? formatValue(context.variable(name), definition.type) : settings.get(name);
  return giving([textColumn(Settings.spelling(name))], () => [
    [read() ?? fail('42704', `unrecognized configuration parameter "${name}"`)],
  ]);
}

/** The statement that EXECUTE names, and a way to compute its parameters. */
export function preparedBy({ name, args }: Command<'execute'>, env: Environment) {
  const { statement, types } =
    env.session.prepared.get(name) ?? fail('26000', `prepared statement "${name}" does not exist`);
  if (args.length !== Math.max(statement.facts.parameterCount, types.length))
    fail('42601', `wrong number of parameters for prepared statement "${name}"`);
  const values = args.map((arg, at) =>
    compileExpression(types[at] ? assignedTo(arg, types[at], CAST.assignment, `parameter $${at + 1}`) : arg, [], env),
  );
  return { statement, parameters: values.map(({ type, evaluate }): TypedValue => ({ type, value: evaluate([]) })) };
}

export function compileSessionCommand(
  command: Exclude<SessionCommand, { kind: 'execute' }>,
  env: Environment,
): Runnable {
  const { session, context } = env;
  switch (command.kind) {
    case 'transaction':
      return {
        *run() {
          session.tag = yield* runTransactionCommand(command.command, session);
          return 0;
        },
      };
    case 'set':
      return { run: () => set(command, env) };
    case 'show':
      return show(command.name, env);
    case 'prepare':
      return acting(() => {
        if (session.prepared.has(command.name)) fail('42P05', `prepared statement "${command.name}" already exists`);
        session.prepared.set(command.name, {
          statement: parseStatement(command.text),
          types: command.types.map((type) => resolveTypeName(type, env)),
        });
      });
    case 'deallocate':
      return acting(() =>
        command.name === undefined
          ? session.prepared.clear()
          : session.prepared.delete(command.name) ||
            fail('26000', `prepared statement "${command.name}" does not exist`),
      );
    case 'close':
      return acting(() =>
        command.name === undefined
          ? session.portals.clear()
          : portalNamed(command.name, session) && session.portals.delete(command.name),
      );
    case 'discard':
      return acting(() => {
        session.settings.resetAll();
        for (const held of [session.prepared, session.portals, session.lastValues]) held.clear();
      });
    case 'fetch': {
      const portal = portalNamed(command.name, session);
      context.catalog.dependOn(() => session.portals.get(command.name) === portal);
      const move = compileMove(command.direction, env);
      return giving(command.moves ? undefined : portal.columns, () =>
        move(portal).map((row) => row.slice(0, portal.columns.length)),
      );
    }
    case 'needless':
      return acting(() => {});
  }
}
