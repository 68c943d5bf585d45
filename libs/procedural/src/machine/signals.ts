import { SqlError, type TypedValue } from '@rowhouse/sql';
import { compileAssigner, compileValue } from '@rowhouse/sql/extension';
import { BIGINT, formatValue, LONGTEXT } from '@rowhouse/values';
import { ProgramError, type Raised, withState } from './conditions.ts';
import type { Frame } from './frame.ts';
import type { Instruction } from './program.ts';

type Of<Kind> = Extract<Instruction, { kind: Kind }>;

function defaultCondition(state: string): Raised {
  const raised = (level: Raised['level'], code: number, kind: string): Raised => ({
    level,
    code,
    state,
    message: `Unhandled user-defined ${kind} condition`,
    items: {},
  });
  if (state.startsWith('01')) return raised('Warning', 1642, 'warning');
  return state.startsWith('02') ? raised('Error', 1643, 'not found') : raised('Error', 1644, 'exception');
}

export function compileRaise({ again, state, items }: Of<'raise'>, frame: Frame): () => void {
  const { context } = frame;
  const values = [...items].map(([name, value]) => [name, compileValue(value, context)] as const);
  return () => {
    const handled = again ? frame.handlers.at(-1)?.condition : undefined;
    if (again && !handled) throw new SqlError(1645, 'RESIGNAL when handler not active');
    const base =
      state === undefined
        ? (handled as Raised)
        : { ...defaultCondition(state), ...(handled && { message: handled.message }) };
    const given: Record<string, string> = {};
    for (const [name, evaluate] of values) {
      const { value, type } = evaluate();
      given[name] = formatValue(value, type);
      if (value === null || (name === 'mysql_errno' && !(Number(given[name]) >= 1 && Number(given[name]) <= 65_535))) {
        throw new SqlError(1231, `Variable '${name.toUpperCase()}' can't be set to the value of '${given[name]}'`);
      }
    }
    const code = Math.round(Number(given.mysql_errno ?? base.code));
    const condition =
      values.length === 0
        ? base
        : { ...base, code, message: given.message_text ?? base.message, items: { ...base.items, ...given } };
    if (condition.level === 'Error') throw new ProgramError(condition);
    context.diagnostics.add(condition, Number(context.variable('max_error_count')));
  };
}

function itemOf(condition: Raised, name: string): TypedValue {
  if (name === 'mysql_errno') return { value: condition.code, type: BIGINT };
  if (name === 'message_text') return { value: condition.message, type: LONGTEXT };
  return { value: name === 'returned_sqlstate' ? condition.state : (condition.items?.[name] ?? ''), type: LONGTEXT };
}

export function compileDiagnose({ stacked, condition, items }: Of<'diagnose'>, frame: Frame): () => void {
  const { context } = frame;
  const number = condition && compileValue(condition, context);
  const assigners = items.map(({ target, name }) => ({ name, assign: compileAssigner(target, context) }));
  return () => {
    const handled = frame.handlers.at(-1)?.condition;
    if (stacked && !handled) throw new SqlError(3004, 'GET STACKED DIAGNOSTICS when handler not active');
    const conditions = stacked && handled ? [handled] : context.diagnostics.conditions;
    if (!number) {
      for (const { name, assign } of assigners)
        assign({ value: name === 'number' ? conditions.length : context.rowCount, type: BIGINT });
      return;
    }
    const { value, type } = number();
    const chosen = conditions[Number(formatValue(value, type)) - 1];
    if (!chosen) context.warn(1758, 'Invalid condition number', 'Error');
    else for (const { name, assign } of assigners) assign(itemOf(withState(chosen), name));
  };
}
