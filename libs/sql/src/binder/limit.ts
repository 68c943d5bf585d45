import type { Limit } from '../parser/ast/index.ts';
import type { Plan } from './bound.ts';
import { nestedScope, type Scope } from './scope.ts';

export function withLimit(input: Plan, limit: Limit | undefined, scope: Scope, countsAll?: boolean): Plan {
  if (!limit) return input;
  const alone = nestedScope(scope, undefined);
  const count = scope.binder.expression(limit.count, alone);
  const offset = limit.offset && scope.binder.expression(limit.offset, alone);
  return { kind: 'limit', input, count, offset, countsAll };
}
