import { BIGINT, formatValue, LONGTEXT } from '@rowhouse/values';
import { environmentOf } from '../engine/environment.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { compileExpression } from '../executor/index.ts';
import type { Expression, ShowSubject } from '../parser/index.ts';
import { NAME, type Report, report } from './report.ts';

const NAME_AND_VALUE = { Variable_name: NAME, Value: LONGTEXT };

export function showVariables(scope: 'session' | 'global', context: StatementContext): Report {
  const store = scope === 'global' ? context.server.variables : context.variables;
  const rows = store
    .definitions()
    .filter((definition) => scope === 'session' || definition.scope !== 'session')
    .map(({ name, type }) => {
      const value = store.get(name);
      if (type.kind === 'integer' && type.boolean) return [name, value ? 'ON' : 'OFF'];
      return [name, value === null ? '' : formatValue(value, type)];
    });
  return report(NAME_AND_VALUE, rows);
}

export function showStatus({ server }: StatementContext): Report {
  const status = {
    ...server.counters,
    Threads_connected: server.sessions.size,
    Threads_running: [...server.sessions.values()].filter((session) => session.activity.sql !== undefined).length,
    Uptime: Math.floor((Date.now() - server.startedAt) / 1000),
  };
  return report(
    NAME_AND_VALUE,
    Object.entries(status)
      .map(([name, value]) => [name, String(value)])
      .sort(([a], [b]) => (a < b ? -1 : 1)),
  );
}

export function showWarnings(
  { errorsOnly, countOnly, limit }: ShowSubject & { kind: 'warnings' },
  context: StatementContext,
): Report {
  const { diagnostics } = context;
  const conditions = diagnostics.conditions.filter(({ level }) => !errorsOnly || level === 'Error');
  if (countOnly) {
    return report({ [`@@session.${errorsOnly ? 'error' : 'warning'}_count`]: BIGINT }, [
      [errorsOnly ? conditions.length : diagnostics.count],
    ]);
  }
  const amount = (given: Expression | undefined, otherwise: number): number =>
    given ? Number(compileExpression(given, [], environmentOf(context)).evaluate([])) : otherwise;
  const shown = conditions.slice(amount(limit?.offset, 0)).slice(0, amount(limit?.count, conditions.length));
  return report(
    { Level: NAME, Code: BIGINT, Message: LONGTEXT },
    shown.map(({ level, code, message }) => [level, code, message]),
  );
}
