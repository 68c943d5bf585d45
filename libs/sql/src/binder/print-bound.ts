import type { Plan } from './bound.ts';
import { printScalar, printScalars, printSortKeys } from './print-scalar.ts';
import { columnsMadeBy, inputsOf, scalarsOf, subqueriesIn } from './traverse.ts';

function describe(plan: Plan): string {
  switch (plan.kind) {
    case 'scan':
      return `scan ${plan.table.name} as ${plan.alias}`;
    case 'join':
      return `${plan.type} join${plan.on ? ` on ${printScalar(plan.on)}` : ''}`;
    case 'compute':
      return `compute ${plan.items.map(({ column, value }) => `${column.label} = ${printScalar(value)}`).join(', ')}`;
    case 'group':
      return `group by [${printScalars(plan.keys)}] making [${printScalars(columnsMadeBy(plan))}]`;
    case 'sort':
      return `sort ${printSortKeys(plan.keys)}`;
    case 'filter':
    case 'limit':
      return `${plan.kind} ${printScalars(scalarsOf(plan))}`;
    default:
      return `${plan.kind === 'set' ? plan.operator : plan.kind} making [${printScalars(columnsMadeBy(plan))}]`;
  }
}

/** The query as it was bound, before any planning: a line for each node. */
export function printBound(plan: Plan): string[] {
  const subqueries = subqueriesIn(scalarsOf(plan)).flatMap((subquery) => [
    'subquery',
    ...printBound(subquery.plan).map(indented),
  ]);
  return [describe(plan), ...[...inputsOf(plan).flatMap(printBound), ...subqueries].map(indented)];
}

function indented(line: string): string {
  return `  ${line}`;
}
