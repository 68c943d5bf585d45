import type { Scalar, Subquery } from '../binder/bound.ts';
import { printScalar, printScalars, printSortKeys } from '../binder/print-scalar.ts';
import { outerColumnsOf, scalarsOfAggregate, scalarsOfWindowFunction, subqueriesIn } from '../binder/traverse.ts';
import { scalarsOfTest } from './key-tests.ts';
import { type JoinKey, type KeyTest, type PhysicalOf, type PhysicalPlan, physicalInputsOf } from './physical.ts';

const MAX_LISTED = 8;
export const CORRELATED_SUBQUERY = 'Subquery (correlated)';

function listed(parts: readonly string[], separator: string): string {
  return (
    parts.slice(0, MAX_LISTED).join(separator) +
    (parts.length > MAX_LISTED ? `${separator}${parts.length - MAX_LISTED} more` : '')
  );
}

function printTest(test: KeyTest, column: string): string {
  switch (test.kind) {
    case 'compare':
      return `${column} ${test.operator} ${printScalar(test.value)}`;
    case 'prefix':
      return `${column} like ${printScalar(test.pattern)}`;
    case 'null':
      return `${column} is null`;
    case 'notNull':
      return `${column} is not null`;
    case 'all':
      return listed(
        test.tests.map((part) => printTest(part, column)),
        ' and ',
      );
    case 'any':
      return `(${listed(
        test.tests.map((part) => printTest(part, column)),
        ' or ',
      )})`;
  }
}

function describeScan({ source, index, searches, reverse, columns, equalities }: PhysicalOf<'scan'>): string {
  const { table, alias } = source;
  const nameAt = (position: number) => table.schema.columns[position].name;
  const target = alias === table.name ? alias : `${table.name} as ${alias}`;
  const read = `[${columns.map((column) => nameAt(source.columns.indexOf(column))).join(', ')}]`;
  const hints = equalities
    ? ` (${[...equalities].map(([position, test]) => printTest(test, nameAt(position))).join(' and ')})`
    : '';
  if (!index) return `Table scan on ${target}${hints} ${read}`;
  const using = `${target} using ${index.name}${reverse ? ' (reverse)' : ''}`;
  if (!searches) return `Index scan on ${using}${hints} ${read}`;
  const ranges = searches.map((tests) =>
    tests.map((test, at) => printTest(test, nameAt(index.columns[at]))).join(' and '),
  );
  return `Index search on ${using}: ${listed(ranges, '; ')}${hints} ${read}`;
}

function printKeys(keys: readonly JoinKey[]): string[] {
  return keys.map(
    ({ outer, inner, matchesNull }) => `${printScalar(outer)} ${matchesNull ? '<=>' : '='} ${printScalar(inner)}`,
  );
}

function titled(title: string, ...details: string[]): string {
  const given = details.filter((detail) => detail !== '');
  return given.length > 0 ? `${title}: ${given.join('; ')}` : title;
}

const prefixed = (prefix: string, text: string) => text && `${prefix} ${text}`;

function describe(plan: PhysicalPlan): string {
  switch (plan.kind) {
    case 'scan':
      return describeScan(plan);
    case 'count':
      return `Row count of ${plan.source.table.name}`;
    case 'values':
      return ['No rows', 'One row'][plan.values.length] ?? `Values: ${plan.values.length} rows`;
    case 'expand':
      return `Expand: ${plan.source.name}(${plan.source.args.map(printScalar).join(', ')})`;
    case 'filter':
      return `Filter: ${plan.conditions.map(printScalar).join(' and ')}`;
    case 'project':
      return titled('Project', printScalars(plan.values));
    case 'nestedLoop':
      return `Nested loop ${plan.type} join`;
    case 'hashJoin':
      return titled(
        `Hash ${plan.type} join`,
        [...printKeys(plan.keys), ...plan.conditions.map(printScalar)].join(' and '),
      );
    case 'cachedLookup':
      return titled('Cached lookup', printKeys(plan.keys).join(' and '));
    case 'group': {
      const title = { hash: 'Hash aggregate', stream: 'Aggregate', rollup: 'Aggregate with rollup' }[plan.strategy];
      return titled(
        title,
        printScalars(plan.aggregates.map(({ column }) => column)),
        prefixed('group by', printScalars(plan.keys)),
      );
    }
    case 'distinct':
      return `Distinct: ${printScalars(plan.keys)}`;
    case 'window':
      return titled(
        'Window',
        plan.functions.map(({ name }) => name).join(', '),
        prefixed('partition by', printScalars(plan.partitionBy)),
        prefixed('order by', printSortKeys(plan.orderBy)),
      );
    case 'sort':
      return titled('Sort', printSortKeys(plan.keys), prefixed('keep', plan.keep?.map(printScalar).join(' + ') ?? ''));
    case 'limit':
      return titled('Limit', printScalar(plan.count), plan.offset ? `offset ${printScalar(plan.offset)}` : '');
    case 'set':
      return plan.operator === 'union' ? 'Append' : plan.operator[0].toUpperCase() + plan.operator.slice(1);
    case 'recursive':
      return `Recursive union${plan.distinct ? '' : ' all'}: ${plan.round.label}`;
    case 'previousRound':
      return `Previous round of ${plan.round.label}`;
    case 'shared':
      return `Materialized: ${plan.table.name}`;
  }
}

function scalarsIn(plan: PhysicalPlan): readonly Scalar[] {
  const ofKeys = (keys: readonly JoinKey[]) => keys.flatMap(({ outer, inner }) => [outer, inner]);
  switch (plan.kind) {
    case 'scan':
      return plan.searches?.flat().flatMap(scalarsOfTest) ?? [];
    case 'values':
    case 'project':
      return plan.values.flat();
    case 'expand':
      return plan.source.args;
    case 'filter':
      return plan.conditions;
    case 'hashJoin':
      return [...ofKeys(plan.keys), ...plan.conditions];
    case 'cachedLookup':
      return ofKeys(plan.keys);
    case 'group':
      return plan.aggregates.flatMap(scalarsOfAggregate);
    case 'window':
      return plan.functions.flatMap(scalarsOfWindowFunction);
    default:
      return [];
  }
}

/** A step of a plan in words. A subquery's heading has no `plan`. */
export interface PlanStep {
  readonly text: string;
  readonly plan?: PhysicalPlan;
  readonly inputs: readonly PlanStep[];
}

/** A shared table's steps are shown under its first reader only. */
export function stepsOf(root: PhysicalPlan, subplan: (subquery: Subquery) => PhysicalPlan): PlanStep {
  const shown = new Set<PhysicalPlan>();
  const visit = (plan: PhysicalPlan): PlanStep => {
    const isRepeat = plan.kind === 'shared' && shown.size === shown.add(plan.input).size;
    const inputs = isRepeat ? [] : physicalInputsOf(plan).map(visit);
    for (const subquery of new Set(subqueriesIn(scalarsIn(plan)))) {
      const text = outerColumnsOf(subquery.plan).size > 0 ? CORRELATED_SUBQUERY : 'Subquery (run once)';
      inputs.push({ text, inputs: [visit(subplan(subquery))] });
    }
    return { text: describe(plan), plan, inputs };
  };
  return visit(root);
}

/** A line for each step, indented under the one that reads it. `annotate` adds figures to a line. */
export function printSteps(
  { text, plan, inputs }: PlanStep,
  annotate: (plan: PhysicalPlan) => string = () => '',
): string[] {
  const below = inputs.flatMap((input) => printSteps(input, annotate));
  return [`-> ${text}${plan ? annotate(plan) : ''}`, ...below.map((line) => `    ${line}`)];
}
