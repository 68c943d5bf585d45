import { SqlError } from '@rowhouse/sql';
import type { Condition } from '@rowhouse/sql/extension';
import type { ConditionPattern, Handler, Scope } from './program.ts';

/** A condition with all that a handler may ask about it. */
export interface Raised extends Condition {
  readonly state: string;
  /** Present when a program raised it on purpose. */
  readonly items?: Readonly<Record<string, string>>;
}

/** Clients parse these messages to their end. */
const EXACT_MESSAGES = new Set([1062, 1451, 1452]);

/** An error on its way out of a program. Its message says where it arose, unless the program chose the message. */
export class ProgramError extends SqlError {
  readonly condition: Raised;

  constructor(condition: Raised, place?: string) {
    const { code, message, state, items } = condition;
    super(code, place && !items && !EXACT_MESSAGES.has(code) ? `${message} (${place})` : message, state);
    this.condition = condition;
  }
}

export function conditionOf(error: SqlError): Raised {
  if (error instanceof ProgramError) return error.condition;
  return { level: 'Error', code: error.code, message: error.message, state: error.sqlState };
}

export function withState(condition: Condition): Raised {
  return 'state' in condition
    ? (condition as Raised)
    : { ...condition, state: new SqlError(condition.code, '').sqlState };
}

/** 0 if the pattern does not match, and higher the more exactly it does. */
function exactness(pattern: ConditionPattern, { code, state, level }: Raised): number {
  const group = state.slice(0, 2);
  switch (pattern.kind) {
    case 'code':
      return pattern.code === code ? 4 : 0;
    case 'state':
      return pattern.state === state ? 3 : 0;
    case 'notFound':
      return group === '02' ? 2 : 0;
    case 'exception':
      return level === 'Error' && group !== '01' && group !== '02' ? 2 : 0;
    case 'warning':
      return group === '01' || level === 'Warning' ? 1 : 0;
  }
}

/** The nearest block that has a match wins, with its most exact one. */
export function findHandler(from: Scope, condition: Raised): Handler | undefined {
  let skips = false;
  for (let scope: Scope | undefined = from; scope; scope = scope.parent) {
    const ranks = skips
      ? []
      : scope.handlers.map(({ patterns }) => Math.max(...patterns.map((pattern) => exactness(pattern, condition))));
    const best = Math.max(0, ...ranks);
    if (best > 0) return scope.handlers[ranks.indexOf(best)];
    skips = scope.inHandler === true;
  }
  return undefined;
}
